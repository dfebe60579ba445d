//! The types of the EDTD that stand for element wildcards.
//!
//! A wildcard admits endless names, and an EDTD has finitely many. A strict wildcard stands for the
//! global elements that it admits. Any other stands for one childless element with a made-up name,
//! or, if the caller gave a set of names, for all of those that it admits, with any content.
//! It also stands for the names that an assertion of its type counts.

use std::sync::Arc;

use edtd::TypeId;
use tree_core::automata::{ExprId, Regex};

use super::shapes::made_up_name;
use super::types::{Lowerer, TermTypes, Unmatched};
use crate::names::{XSD, element_of, expand};
use crate::shape::{Process, Shape, Text, Wildcard};
use crate::values::SimpleType;
use crate::version::XsdVersion;
use crate::xsd::components::{Definition, Term, WildcardId};

impl<'c> Lowerer<'c> {
    /// The types for a wildcard in the content of `parent`.
    pub(super) fn types_of_wildcard_in(
        &mut self,
        id: WildcardId,
        parent: &Definition,
    ) -> TermTypes {
        let components = self.components;
        let wildcard = components.wildcard(id);
        if components.version == XsdVersion::V1_0 || self.names.is_some() {
            let types = self.types_of_wildcard(wildcard);
            let uncontested = self.bound_by_namesakes(types, wildcard, parent);
            return TermTypes { uncontested, contested: Vec::new() };
        }
        let narrowed = self.without_contested_names(wildcard, parent);
        let mut uncontested = self.types_of_wildcard(&narrowed);
        let mut others = Vec::new();
        // One made-up name is enough.
        if wildcard.process == Process::Strict || uncontested.is_empty() {
            others = self.types_of_wildcard(wildcard);
        }
        others.extend(self.types_of_counted_names(wildcard, parent));

        let mut contested = Vec::new();
        for ty in self.bound_by_namesakes(others, wildcard, parent) {
            if uncontested.contains(&ty) || contested.contains(&ty) {
                continue;
            }
            if narrowed.admits_name(self.element_name(ty)) {
                uncontested.push(ty);
            } else {
                contested.push(ty);
            }
        }
        TermTypes { uncontested, contested }
    }

    /// `wildcard` without the names that a stronger term of `parent` could take somewhere.
    fn without_contested_names(&self, wildcard: &Wildcard, parent: &Definition) -> Wildcard {
        let components = self.components;
        let mut narrowed = wildcard.clone();
        for local in components.local_declarations(parent) {
            narrowed.exclusions.names.insert(components.name(local).to_owned());
        }
        for (_, term) in parent.children.positions(ExprId::ROOT) {
            if let Term::Any(stronger) = term
                && wildcard.is_open_content
            {
                let Wildcard { is_negated, uris, process, .. } = components.wildcard(stronger);
                narrowed =
                    narrowed.intersection(&Wildcard::new(!is_negated, uris.clone(), *process));
            }
        }
        narrowed
    }

    /// The `types` of `wildcard`, where those whose names `parent` declares too are made to suit their
    /// [namesakes](crate::xsd::namesakes).
    fn bound_by_namesakes(
        &mut self,
        mut types: Vec<TypeId>,
        wildcard: &Wildcard,
        parent: &Definition,
    ) -> Vec<TypeId> {
        let components = self.components;
        for namesake in components.namesakes(parent, wildcard).into_values() {
            let name = components.name(namesake);
            let declaration = components.element(namesake);
            if !components.has_type_of_namesake(wildcard, namesake) {
                types.retain(|&ty| match self.typings[ty.index()] {
                    Some(typing) if self.element_name(ty) == name => {
                        components.may_stand_in(typing.definition, declaration.definition)
                    }
                    _ => true,
                });
                continue;
            }
            let earlier_count = types.len();
            types.retain(|&ty| self.element_name(ty) != name);
            if types.len() < earlier_count && declaration.says_only_its_type() {
                types.extend(self.types_of_element(namesake));
            }
        }
        types
    }

    /// The types for the names that the assertions of `parent` count and `wildcard` admits, and for one
    /// name that they do not count.
    fn types_of_counted_names(&mut self, wildcard: &Wildcard, parent: &Definition) -> Vec<TypeId> {
        let components = self.components;
        let mut names = Vec::new();
        for &test in &parent.assertions {
            let Some(counts) = components.test(test).child_counts() else { continue };
            names.extend(counts.caps.into_keys().filter(|name| wildcard.admits_name(name)));
        }
        // The assertions may rule out the name that the wildcard stands for so far.
        if self.free_name(wildcard).is_some_and(|free| names.contains(&free)) {
            let is_counted = |name: &str| names.iter().any(|counted| counted == name);
            let is_taken = |name: &str| components.names.contains(name) || is_counted(name);
            names.extend(made_up_name(wildcard, is_taken));
        }

        let mut types = Vec::new();
        for name in names {
            match (wildcard.process, components.global_elements.get(&name)) {
                // It stands for all global elements anyway.
                (Process::Strict, Some(_)) => {}
                (Process::Strict, None) => types.extend(self.type_of_undeclared_name(&name)),
                (Process::Lax, Some(&global)) => types.extend(self.types_of_element(global)),
                _ => types.push(self.made_up_type(name, undeclared_shape)),
            }
        }
        types
    }

    fn types_of_wildcard(&mut self, wildcard: &Wildcard) -> Vec<TypeId> {
        self.has_wildcards = true;
        if wildcard.process == Process::Strict {
            return self.types_of_strict_wildcard(wildcard);
        }
        let mut types = Vec::new();
        if let Some(names) = self.names {
            for name in names {
                if wildcard.admits_name(element_of(name)) {
                    types.extend(self.types_of_admitted_label(name, wildcard.process));
                }
            }
        } else if let Some(name) = self.free_name(wildcard) {
            types.push(self.made_up_type(name, undeclared_shape));
        }
        types
    }

    fn types_of_strict_wildcard(&mut self, wildcard: &Wildcard) -> Vec<TypeId> {
        let components = self.components;
        let mut types = Vec::new();
        for (name, &global) in &components.global_elements {
            // Samples keep to the elements that every validator knows.
            let is_known = self.names.is_some() || !components.second_imports.contains(&global);
            if is_known && wildcard.admits_name(name) {
                types.extend(self.types_of_element(global));
            }
        }
        if let Some(name) = self.free_name(wildcard) {
            types.extend(self.type_of_undeclared_name(&name));
        }
        types
    }

    /// Even a strict wildcard accepts an undeclared element that has an `xsi:type`.
    fn type_of_undeclared_name(&mut self, name: &str) -> Option<TypeId> {
        let is_wanted = self.unmatched == Unmatched::Typed;
        is_wanted.then(|| self.made_up_type(format!("{name}@string"), typed_as_string))
    }

    /// A name that `wildcard` admits and that no declaration has.
    fn free_name(&self, wildcard: &Wildcard) -> Option<String> {
        made_up_name(wildcard, |name| self.components.names.contains(name))
    }

    /// The childless type with this label.
    fn made_up_type(&mut self, label: String, shape: impl FnOnce() -> Shape) -> TypeId {
        if let Some(&known) = self.made_up.get(&label) {
            return known;
        }
        let ty = self.add_type(&label, shape(), None);
        self.builder.define(ty, Regex::empty_word());
        self.made_up.insert(label, ty);
        ty
    }

    /// The types for one of the caller's labels where a lax or skipping wildcard admits it.
    fn types_of_admitted_label(&mut self, label: &'c str, process: Process) -> Vec<TypeId> {
        let name = element_of(label);
        if process == Process::Lax
            && let Some(&global) = self.components.global_elements.get(name)
        {
            // The bare name brings all types of the element, so `name@Type` adds none.
            return if name == label { self.types_of_element(global) } else { Vec::new() };
        }
        if let Some(&known) = self.undeclared.get(&(label, process)) {
            return vec![known];
        }
        let mut shape = undeclared_shape();
        shape.any_attribute = Some(Wildcard::everything(process));
        let ty = self.add_type(label, shape, None);
        self.undeclared.insert((label, process), ty);
        self.unfilled.push(process);
        vec![ty]
    }

    /// Gives the types of undeclared elements their content: any children, checked in the way in
    /// which the element itself was.
    pub(super) fn fill_undeclared_types(&mut self) {
        while let Some(process) = self.unfilled.pop() {
            // This makes all the undeclared types of the process, so it is done with afterwards.
            let types = self.types_of_wildcard(&Wildcard::everything(process));
            self.unfilled.retain(|&other| other != process);
            let any_child = Regex::choice(types.iter().copied().map(Regex::symbol));
            let content = self.builder.add_content(any_child.star());
            for ty in types {
                if self.declarations[ty.index()].is_none() {
                    self.builder.set_content(ty, content);
                }
            }
        }
    }
}

/// The shape of an element with any text and no attributes.
fn undeclared_shape() -> Shape {
    Shape::new(Arc::default(), Text::Mixed)
}

/// The shape of an element with `xsi:type="xs:string"`.
fn typed_as_string() -> Shape {
    Shape {
        type_name: Some(expand(XSD, "string")),
        names_type: true,
        ..Shape::new(Arc::default(), Text::Value(Arc::new(SimpleType::string())))
    }
}
