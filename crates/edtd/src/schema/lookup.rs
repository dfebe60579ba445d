//! The types behind the names that a user gives, as in a weight or a target.

use tree_core::{ErrorKind, InputError};

use super::ids::TypeId;
use super::model::Edtd;

impl Edtd {
    /// The types with the label `name`, or else the one type that has this name. Linear time.
    ///
    /// ```
    /// # use edtd::tree_core::{Context, Source};
    /// let text = "start Outer \n Outer : a -> Inner* \n Inner : a -> ()";
    /// let schema = edtd::Edtd::parse(&Source::new("in", text), &Context::default())?;
    /// assert_eq!(schema.types_called("a")?.len(), 2);
    /// assert_eq!(schema.types_called("Outer")?, schema.starts());
    /// assert!(schema.types_called("b").is_err());
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if `name` is neither a label nor a type.
    pub fn types_called(&self, name: &str) -> Result<Vec<TypeId>, InputError> {
        let labelled: Vec<_> = self.types().filter(|&ty| self.label_name(ty) == name).collect();
        if !labelled.is_empty() {
            return Ok(labelled);
        }
        if let Some(ty) = self.type_named(name) {
            return Ok(vec![ty]);
        }
        let error = InputError::new(format!("the schema has no label or type `{name}`"));
        Err(error.with_kind(ErrorKind::InvalidArgument))
    }

    /// The types of each label, in the order of the alphabet. These are the groups that
    /// [`Law::balanced`](crate::Law::balanced) makes equally frequent. Linear time.
    ///
    /// ```
    /// # use edtd::tree_core::{Context, Source};
    /// let text = "start Outer \n Outer : a -> Inner, b \n Inner : a -> () \n b -> ()";
    /// let schema = edtd::Edtd::parse(&Source::new("in", text), &Context::default())?;
    /// let sizes: Vec<_> = schema.types_by_name().iter().map(Vec::len).collect();
    /// assert_eq!(sizes, [2, 1]);
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    pub fn types_by_name(&self) -> Vec<Vec<TypeId>> {
        let mut by_label = vec![Vec::new(); self.alphabet().len()];
        for ty in self.types() {
            by_label[self.label(ty).index()].push(ty);
        }
        by_label
    }
}
