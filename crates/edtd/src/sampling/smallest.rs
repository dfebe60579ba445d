//! A smallest tree among those that the options of a sampler allow.

use combspec::Lister;
use tree_core::{Context, Forest, Limit, LimitError};

use super::options::SampleOptions;
use crate::rules::condition::RuleAutomaton;
use crate::schema::ids::TypeId;
use crate::schema::model::Edtd;
use crate::translation::decode::decode;

impl SampleOptions {
    /// A smallest tree of `schema` that has the required labels, passes the filters, meets the rules and has no
    /// type of weight 0, if there is one. Bounds are not looked at. It costs a product of the schema with each
    /// filter, and with each rule that a smaller tree breaks. Ambiguity costs nothing.
    ///
    /// ```
    /// # use edtd::tree_core::{Context, Source};
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start r \n r -> a* \n a -> b? \n b -> ()"), &context)?;
    /// let options = edtd::SampleOptions::default().with_required(["b"]);
    /// let tree = options.smallest_tree(&schema, &context)?.expect("some tree has it");
    /// assert_eq!(schema.labelled(&tree).display(schema.alphabet()).to_string(), "r(a(b))");
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`SampleOptions::first_size_in`], and if the tree passes [`Limit::Size`].
    pub fn smallest_tree(
        &self,
        schema: &Edtd,
        context: &Context,
    ) -> Result<Option<Forest<TypeId>>, LimitError> {
        let mut members = self.typings(&self.allowed(schema)?, u64::MAX, context)?;
        loop {
            let Some(size) = members.min_size() else { return Ok(None) };
            context.check(Limit::Size, size, "the smallest tree")?;
            let Some(tree) = Lister::new(&members, size..=size, context).advance()?.map(decode)
            else {
                return Ok(None);
            };
            // No tree that is left breaks this rule, so the loop ends.
            let Some(broken) = self.rules.broken(&tree).next() else { return Ok(Some(tree)) };
            members =
                members.filtered(&RuleAutomaton::new(&self.rules.rules()[broken]), context)?;
        }
    }
}
