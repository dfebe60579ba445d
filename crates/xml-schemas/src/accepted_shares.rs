//! Whether target shares still hold among the structures that can be made valid.
//!
//! Weights are fitted before any value is written. A structure that then fails its keys is drawn
//! again, which favours the names that help to meet them. Trial documents measure by how much.

use edtd::{Frequency, Sampler, TypeId};
use rand::Rng;
use tree_core::{Forest, LimitError};

use crate::write::Writer;

/// Trial structures have this many nodes in all, which measures a share to about a percent.
const TRIAL_NODES: usize = 50_000;
/// A structure that fails is dear, so the trials also end after this many.
const MAX_REFUSALS: usize = 100;
/// A share is off if it misses its target by this part of the target…
const TOLERANCE: f64 = 0.05;
/// …and by this many standard errors of the trials.
const STANDARD_ERRORS: f64 = 3.0;

/// The trial structures that a writer could make valid. See [`Writer::accepted_shares`].
#[derive(Clone, Debug)]
pub struct AcceptedShares {
    /// Never empty.
    trees: Vec<Forest<TypeId>>,
}

impl Writer {
    /// Writes trial documents of 50,000 nodes in all on the structures of `sampler`, to find how
    /// the keys and references bend its law. `None` if no structure was refused, so that the law
    /// stands, or if all were.
    ///
    /// ```
    /// use xml_schemas::edtd::{SampleOptions, Sampler};
    /// use xml_schemas::rand::SeedableRng;
    /// use xml_schemas::rand::rngs::Xoshiro256PlusPlus;
    /// use xml_schemas::{Kind, Schema};
    ///
    /// // Each `use` needs a `key` of its own, so at least 10 of the 19 children are keys.
    /// let xsd = b"<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'>
    ///   <element name='r'>
    ///     <complexType><choice maxOccurs='unbounded'>
    ///       <element name='key' type='int'/><element name='use' type='int'/>
    ///     </choice></complexType>
    ///     <key name='K'><selector xpath='key'/><field xpath='.'/></key>
    ///     <keyref name='R' refer='t:K'><selector xpath='use'/><field xpath='.'/></keyref>
    ///     <unique name='U'><selector xpath='use'/><field xpath='.'/></unique>
    ///   </element>
    /// </schema>";
    /// let context = Default::default();
    /// let schema = Schema::parse("in.xsd", xsd, Kind::Xsd, &Default::default(), &context)?;
    /// let writer = schema.writer(&context)?;
    /// let sampler = Sampler::new(writer.edtd(), 20..=20, &SampleOptions::default(), &context)?.unwrap();
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// let shares = writer.accepted_shares(&sampler, &mut rng)?.unwrap();
    ///
    /// // Among all structures, half of the children are keys.
    /// let share = shares.missed(&schema.types_called("key")?, 9.5 / 20.0);
    /// assert!(share.is_some_and(|share| share >= 0.5));
    /// assert_eq!(shares.missed(&schema.types_called("r")?, 1.0 / 20.0), None);
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Sampler::sample`].
    pub fn accepted_shares<R: Rng + ?Sized>(
        &self,
        sampler: &Sampler,
        rng: &mut R,
    ) -> Result<Option<AcceptedShares>, LimitError> {
        if !self.has_constraints() {
            return Ok(None);
        }
        let mut trees = Vec::new();
        let mut refusals = 0;
        let mut nodes = 0;
        while nodes < TRIAL_NODES && refusals < MAX_REFUSALS {
            let tree = sampler.sample(rng)?;
            nodes += tree.len();
            match self.write(&tree, rng, &mut String::new()) {
                Ok(()) => trees.push(tree),
                Err(_) => refusals += 1,
            }
        }
        if refusals == 0 || trees.is_empty() {
            return Ok(None);
        }
        Ok(Some(AcceptedShares { trees }))
    }
}

impl AcceptedShares {
    /// The share of the nodes that have one of `types`, if it misses `target` by more than a
    /// twentieth of that and by more than chance explains. Linear time.
    pub fn missed(&self, types: &[TypeId], target: f64) -> Option<f64> {
        let Frequency { share, standard_error, .. } =
            Frequency::of_names(&[types.to_vec()], &self.trees)[0];
        let miss = (share - target).abs();
        if miss > TOLERANCE * target && miss > STANDARD_ERRORS * standard_error {
            Some(share)
        } else {
            None
        }
    }
}
