//! The modules of one crate with their `use` declarations, and what those refer to.
//!
//! Test modules are left out. So are paths outside a module's own `use` declarations, and names
//! that come through a glob: an import may be missed, but none is made up.

use std::collections::BTreeMap;
use std::path::Path;

use syn::{Attribute, Item, UseTree};

use crate::shell::Result;

/// The names that lead from the crate's root to a module.
pub(super) type ModulePath = Vec<String>;

/// One leaf of a `use` declaration.
struct Import {
    path: Vec<String>,
    /// The name that it binds. A glob has none.
    name: Option<String>,
}

/// The imports of each module of a crate.
#[derive(Default)]
pub(super) struct Modules(BTreeMap<ModulePath, Vec<Import>>);

/// Real chains of re-exports are a few long. The bound ends those that go round, as in `use x::x`.
const MOST_REEXPORTS: usize = 16;

impl Modules {
    /// Reads the crate whose root is the file `root`.
    pub(super) fn read(root: &Path) -> Result<Self> {
        let mut modules = Self::default();
        let directory = root.parent().ok_or("a crate's root has no directory")?;
        modules.add(Vec::new(), &parse(root)?, directory)?;
        Ok(modules)
    }

    /// Adds a module and all below it. The files of its children are in `directory`.
    pub(super) fn add(&mut self, path: ModulePath, items: &[Item], directory: &Path) -> Result<()> {
        let mut imports = Vec::new();
        for item in items {
            match item {
                Item::Use(item) if !is_for_tests(&item.attrs) => {
                    flatten(&item.tree, Vec::new(), &mut imports);
                }
                Item::Mod(child) if !is_for_tests(&child.attrs) => {
                    let name = child.ident.to_string();
                    let directory = directory.join(&name);
                    let mut child_path = path.clone();
                    child_path.push(name);
                    if let Some((_, items)) = &child.content {
                        self.add(child_path, items, &directory)?;
                        continue;
                    }
                    let mut file = directory.with_extension("rs");
                    if !file.exists() {
                        file = directory.join("mod.rs");
                    }
                    self.add(child_path, &parse(&file)?, &directory)?;
                }
                _ => {}
            }
        }
        self.0.insert(path, imports);
        Ok(())
    }

    /// Each module that imports something of this crate, with the module that defines it.
    pub(super) fn dependencies(&self) -> Vec<(&ModulePath, ModulePath)> {
        let mut dependencies = Vec::new();
        for (module, imports) in &self.0 {
            for import in imports {
                if let Some(definer) = self.resolve(module, &import.path, MOST_REEXPORTS) {
                    dependencies.push((module, definer));
                }
            }
        }
        dependencies
    }

    /// The module that `path` names or that defines what it names, seen from the module `from`.
    /// `None` for a path into another crate.
    fn resolve(&self, from: &ModulePath, path: &[String], fuel: usize) -> Option<ModulePath> {
        let mut module = from.clone();
        for (position, segment) in path.iter().enumerate() {
            let mut child = module.clone();
            child.push(segment.clone());
            if segment == "crate" {
                module.clear();
            } else if segment == "super" {
                module.pop()?;
            } else if self.0.contains_key(&child) {
                module = child;
            } else if let Some(import) = self.import_named(&module, segment) {
                let expanded = [&import.path[..], &path[position + 1..]].concat();
                return self.resolve(&module, &expanded, fuel.checked_sub(1)?);
            } else if segment != "self" {
                return if position == 0 { None } else { Some(module) };
            }
        }
        Some(module)
    }

    fn import_named(&self, module: &ModulePath, name: &str) -> Option<&Import> {
        self.0.get(module)?.iter().find(|import| import.name.as_deref() == Some(name))
    }
}

fn parse(file: &Path) -> Result<Vec<Item>> {
    let in_file = |error: &dyn std::error::Error| format!("{}: {error}", file.display());
    let text = std::fs::read_to_string(file).map_err(|error| in_file(&error))?;
    Ok(syn::parse_file(&text).map_err(|error| in_file(&error))?.items)
}

/// Whether one of the attributes is `#[cfg(test)]`.
fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        attribute.path().is_ident("cfg")
            && attribute.parse_args::<syn::Ident>().is_ok_and(|condition| condition == "test")
    })
}

/// Appends the leaves of `tree`, which stands after `path`.
fn flatten(tree: &UseTree, mut path: Vec<String>, imports: &mut Vec<Import>) {
    match tree {
        UseTree::Path(step) => {
            path.push(step.ident.to_string());
            flatten(&step.tree, path, imports);
        }
        UseTree::Group(group) => {
            for tree in &group.items {
                flatten(tree, path.clone(), imports);
            }
        }
        UseTree::Name(leaf) => {
            if leaf.ident != "self" {
                path.push(leaf.ident.to_string());
            }
            imports.push(Import { name: path.last().cloned(), path });
        }
        UseTree::Rename(leaf) => {
            path.push(leaf.ident.to_string());
            imports.push(Import { path, name: Some(leaf.rename.to_string()) });
        }
        UseTree::Glob(_) => imports.push(Import { path, name: None }),
    }
}
