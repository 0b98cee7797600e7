//! The paths by which other crates can name a crate's items, methods, fields and variants, from its source.
//!
//! Every feature counts as on. Signatures, trait implementations and names that a macro makes up are not read.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use syn::{Fields, ImplItem, Item, TraitItem, Type, UseTree, Visibility};

/// The names on the way from a crate, whose own comes first.
type Route = Vec<String>;

/// What a name stands for in the end.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Module(Route),
    Item(Route),
}

enum Meaning {
    Defined(Target),
    /// By `use` or by `type`, with the path as it was written.
    Alias(Route),
}

struct Binding {
    /// `*` for a glob.
    name: String,
    is_public: bool,
    meaning: Meaning,
}

#[derive(Default)]
pub struct Names {
    modules: BTreeMap<Route, Vec<Binding>>,
    /// A module, a type's path as it was written there, and public members of that type.
    members: Vec<(Route, Route, Vec<String>)>,
}

impl Names {
    pub fn add_crate(&mut self, name: &str, source: &Path) -> Result<()> {
        self.add_items(&[name.into()], source, parse(&source.join("lib.rs"))?)
    }

    pub fn public(&self) -> BTreeSet<String> {
        let mut members = BTreeMap::<Target, Vec<String>>::new();
        for (module, path, names) in &self.members {
            for target in self.resolve(module, path, &[]) {
                members.entry(target).or_default().extend(names.clone());
            }
        }
        let crates = self.modules.keys().filter(|route| route.len() == 1);
        let mut pending = Vec::from_iter(crates.map(|route| (route[0].clone(), route.clone())));
        let mut found = BTreeSet::new();
        while let Some((prefix, module)) = pending.pop() {
            for binding in self.modules[&module].iter().filter(|each| each.is_public) {
                let path = match &binding.name[..] {
                    "*" => prefix.clone(),
                    name => format!("{prefix}::{name}"),
                };
                for target in self.targets(&module, binding, &[]) {
                    let own = members.get(&target).into_iter().flatten();
                    found.extend(own.map(|member| format!("{path}::{member}")));
                    if let Target::Module(inner) = target {
                        pending.push((path.clone(), inner));
                    }
                }
                found.insert(path);
            }
        }
        found
    }

    fn add_items(&mut self, module: &[String], folder: &Path, items: Vec<Item>) -> Result<()> {
        let mut bindings = Vec::new();
        let inside = |name: &syn::Ident| [module, &[name.to_string()]].concat();
        for item in items.into_iter().flat_map(unwrapped) {
            let defined = |name| Meaning::Defined(Target::Item(inside(name)));
            let (visibility, name, members) = match &item {
                Item::Const(item) => (&item.vis, &item.ident, Vec::new()),
                Item::Static(item) => (&item.vis, &item.ident, Vec::new()),
                Item::Fn(item) => (&item.vis, &item.sig.ident, Vec::new()),
                Item::Type(item) => (&item.vis, &item.ident, Vec::new()),
                Item::Mod(item) => (&item.vis, &item.ident, Vec::new()),
                Item::Struct(item) => (&item.vis, &item.ident, fields(&item.fields, is_public)),
                Item::Enum(item) => (&item.vis, &item.ident, variants(item)),
                Item::Trait(item) => (&item.vis, &item.ident, trait_members(item)),
                Item::Use(item) => {
                    import(&item.tree, Vec::new(), is_public(&item.vis), &mut bindings);
                    continue;
                }
                Item::Impl(item) => {
                    let own = |path| (module.into(), path, inherent_members(item));
                    self.members.extend(type_path(&item.self_ty).map(own));
                    continue;
                }
                _ => continue,
            };
            let meaning = match &item {
                Item::Mod(inner) => {
                    let folder = folder.join(name.to_string());
                    let items = match &inner.content {
                        Some((_, items)) => items.clone(),
                        None if folder.join("mod.rs").is_file() => parse(&folder.join("mod.rs"))?,
                        None => parse(&folder.with_extension("rs"))?,
                    };
                    self.add_items(&inside(name), &folder, items)?;
                    Meaning::Defined(Target::Module(inside(name)))
                }
                Item::Type(alias) => type_path(&alias.ty).map_or(defined(name), Meaning::Alias),
                _ => defined(name),
            };
            self.members
                .push((module.into(), vec![name.to_string()], members));
            bindings.push(Binding {
                name: name.to_string(),
                is_public: is_public(visibility),
                meaning,
            });
        }
        self.modules.insert(module.into(), bindings);
        Ok(())
    }

    /// What a path that is written in `module` stands for: nothing if it is another project's, and two things if a
    /// module and a function share the name. `open` holds the aliases that are being followed.
    fn resolve(&self, module: &[String], path: &[String], open: &[&Binding]) -> Vec<Target> {
        let mut found = vec![Target::Module(module.into())];
        for (place, name) in path.iter().enumerate() {
            let step = |target| match (target, &name[..]) {
                (Target::Item(_), _) => Vec::new(),
                (Target::Module(at), "self") => vec![Target::Module(at)],
                (Target::Module(at), "crate") => vec![Target::Module(at[..1].into())],
                (Target::Module(at), "super") => vec![Target::Module(at[..at.len() - 1].into())],
                (Target::Module(at), _) => self.look_up(&at, name, open),
            };
            found = found.into_iter().flat_map(step).collect();
            if place == 0 && found.is_empty() && self.modules.contains_key(&path[..1]) {
                found.push(Target::Module(path[..1].into()));
            }
        }
        found
    }

    fn look_up(&self, module: &[String], name: &str, open: &[&Binding]) -> Vec<Target> {
        let named = |name| {
            self.modules[module]
                .iter()
                .filter(move |each| each.name == name)
        };
        if named(name).next().is_some() {
            return Vec::from_iter(named(name).flat_map(|each| self.targets(module, each, open)));
        }
        let mut found = Vec::new();
        for glob in named("*") {
            for target in self.targets(module, glob, open) {
                if let Target::Module(source) = target {
                    found.extend(self.look_up(&source, name, &[open, &[glob]].concat()));
                }
            }
        }
        found
    }

    fn targets(&self, module: &[String], binding: &Binding, open: &[&Binding]) -> Vec<Target> {
        match &binding.meaning {
            Meaning::Defined(target) => vec![target.clone()],
            _ if open.iter().any(|&other| std::ptr::eq(other, binding)) => Vec::new(),
            Meaning::Alias(path) => self.resolve(module, path, &[open, &[binding]].concat()),
        }
    }
}

fn parse(file: &Path) -> Result<Vec<Item>> {
    let read = || anyhow::Ok(syn::parse_file(&fs::read_to_string(file)?)?.items);
    read().with_context(|| format!("cannot read {}", file.display()))
}

/// The items inside a macro call that only wraps some, or else the item itself.
fn unwrapped(item: Item) -> Vec<Item> {
    if let Item::Macro(call) = &item
        && let Ok(inner) = call.mac.parse_body::<syn::File>()
    {
        return inner.items;
    }
    vec![item]
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

fn import(tree: &UseTree, mut path: Route, is_public: bool, bindings: &mut Vec<Binding>) {
    let (last, name) = match tree {
        UseTree::Path(step) => {
            path.push(step.ident.to_string());
            return import(&step.tree, path, is_public, bindings);
        }
        UseTree::Group(group) => {
            let each = |tree| import(tree, path.clone(), is_public, bindings);
            return group.items.iter().for_each(each);
        }
        UseTree::Name(end) if end.ident == "self" => (None, path[path.len() - 1].clone()),
        UseTree::Name(end) => (Some(&end.ident), end.ident.to_string()),
        UseTree::Rename(end) => (Some(&end.ident), end.rename.to_string()),
        UseTree::Glob(_) => (None, "*".into()),
    };
    path.extend(last.map(ToString::to_string));
    bindings.push(Binding {
        name,
        is_public,
        meaning: Meaning::Alias(path),
    });
}

fn type_path(written: &Type) -> Option<Route> {
    let Type::Path(named) = written else {
        return None;
    };
    Some(Vec::from_iter(
        named
            .path
            .segments
            .iter()
            .map(|each| each.ident.to_string()),
    ))
}

/// A field is written with a dot, to tell it from a method of the same name.
fn fields(all: &Fields, is_visible: fn(&Visibility) -> bool) -> Vec<String> {
    let visible = all
        .iter()
        .enumerate()
        .filter(|(_, field)| is_visible(&field.vis));
    let name = |(place, field): (usize, &syn::Field)| match &field.ident {
        Some(name) => format!(".{name}"),
        None => format!(".{place}"),
    };
    visible.map(name).collect()
}

fn variants(item: &syn::ItemEnum) -> Vec<String> {
    let mut names = Vec::new();
    for syn::Variant {
        ident, fields: all, ..
    } in &item.variants
    {
        names.push(ident.to_string());
        names.extend(
            fields(all, |_| true)
                .iter()
                .map(|field| format!("{ident}::{field}")),
        );
    }
    names
}

fn trait_members(item: &syn::ItemTrait) -> Vec<String> {
    let name = |member: &TraitItem| match member {
        TraitItem::Const(member) => Some(member.ident.to_string()),
        TraitItem::Fn(member) => Some(member.sig.ident.to_string()),
        TraitItem::Type(member) => Some(member.ident.to_string()),
        _ => None,
    };
    item.items.iter().filter_map(name).collect()
}

fn inherent_members(item: &syn::ItemImpl) -> Vec<String> {
    let name = |member: &ImplItem| match member {
        ImplItem::Const(member) if is_public(&member.vis) => Some(member.ident.to_string()),
        ImplItem::Fn(member) if is_public(&member.vis) => Some(member.sig.ident.to_string()),
        _ => None,
    };
    item.items.iter().filter_map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn public(crates: &[(&str, &str)]) -> Result<String> {
        let mut names = Names::default();
        for &(name, text) in crates {
            names.add_items(&[name.into()], Path::new(""), syn::parse_file(text)?.items)?;
        }
        let own = names
            .public()
            .into_iter()
            .filter(|name| name.starts_with("a::"));
        Ok(Vec::from_iter(own).join(" "))
    }

    #[test]
    fn a_name_that_moves_stays_and_one_that_is_hidden_goes() -> Result<()> {
        let all = "a::E a::E::V a::E::V::.0 a::S a::S::.x a::S::x a::f";
        let items = "pub struct S { pub x: u8, y: u8 } impl S { pub fn x() {} fn y() {} } pub enum E { V(u8) } pub fn f() {}";
        assert_eq!(public(&[("a", items)])?, all);
        let moved =
            "mod f { pub use b::{f, S as T, E}; } pub use f::{f, E}; pub type S = crate::f::T;";
        assert_eq!(public(&[("a", moved), ("b", items)])?, all);
        assert_eq!(public(&[("a", "pub use b::*;"), ("b", items)])?, all);
        let hidden = items
            .replace("pub x", "x")
            .replace("pub fn", "pub(crate) fn");
        assert_eq!(public(&[("a", &hidden)])?, "a::E a::E::V a::E::V::.0 a::S");
        assert_eq!(public(&[("a", &format!("mod private {{ {items} }}"))])?, "");
        Ok(())
    }
}
