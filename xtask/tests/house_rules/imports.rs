//! Which modules of a crate import which, from its tokens. Comments and unit tests do not count.
//!
//! Only siblings are compared, and a folder stands for all that it holds. A module may use what its parent defines.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The names on the way from the crate's root.
type Route = Vec<String>;

#[derive(Default)]
pub struct Imports {
    modules: BTreeSet<Route>,
    /// What each name that a `use` brings into a module stands for.
    aliases: BTreeMap<Route, Route>,
    /// Each module, with each item that it names.
    mentions: Vec<(Route, Route)>,
}

impl Imports {
    pub fn of(files: &[(PathBuf, String)]) -> Self {
        let module = |path: &PathBuf| -> Route {
            let stem = path.with_extension("");
            let names = stem.iter().map(|name| name.display().to_string());
            names
                .filter(|name| !["lib", "main", "mod"].contains(&name.as_str()))
                .collect()
        };
        let mut imports = Self {
            modules: files.iter().map(|file| module(&file.0)).collect(),
            ..Self::default()
        };
        for (path, text) in files.iter().filter(|file| !file.0.ends_with("tests.rs")) {
            imports.scan(&module(path), text.parse().unwrap());
        }
        imports
    }

    /// One line for each import between siblings that lies on a cycle.
    pub fn in_cycles(&self) -> Vec<String> {
        let mut edges = BTreeMap::new();
        for (from, item) in &self.mentions {
            let to = self.home(item);
            if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                let line = format!("{} uses {}", from.join("::"), item.join("::"));
                edges.insert((from[..=fork].to_vec(), to[..=fork].to_vec()), line);
            }
        }
        let reaches = |start: &Route, end: &Route| {
            let (mut pending, mut seen) = (vec![start], BTreeSet::new());
            while let Some(module) = pending.pop() {
                let next = edges.keys().filter(|edge| edge.0 == *module);
                pending.extend(next.map(|edge| &edge.1).filter(|&to| seen.insert(to)));
            }
            seen.contains(end)
        };
        let closed = edges.iter().filter(|((from, to), _)| reaches(to, from));
        closed.map(|(_, line)| line.clone()).collect()
    }

    /// The module that defines an item, behind any re-exports.
    fn home(&self, item: &[String]) -> Route {
        let is_module = |length: &usize| self.modules.contains(&item[..*length]);
        let length = (0..=item.len()).rev().find(is_module).unwrap_or(0);
        match item.get(..=length).and_then(|name| self.aliases.get(name)) {
            Some(real) if !real.starts_with(&item[..=length]) => {
                self.home(&[real, &item[length + 1..]].concat())
            }
            _ => item[..length].to_vec(),
        }
    }

    fn scan(&mut self, module: &Route, stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, after @ ..] = rest {
            rest = match (first, after) {
                (
                    TokenTree::Ident(word),
                    [TokenTree::Ident(name), TokenTree::Group(body), after @ ..],
                ) if word == "mod" => {
                    if name != "tests" {
                        self.scan(&[&module[..], &[name.to_string()]].concat(), body.stream());
                    }
                    after
                }
                (TokenTree::Ident(word), _) if word == "use" => {
                    self.path(module, module.clone(), after, true)
                }
                (TokenTree::Ident(word), _) if word == "crate" || word == "super" => {
                    self.path(module, module.clone(), rest, false)
                }
                (TokenTree::Group(group), _) => {
                    self.scan(module, group.stream());
                    after
                }
                _ => after,
            };
        }
    }

    /// Notes the items of the path or the tree of paths that goes on from `route`, and returns the tokens after it.
    fn path<'a>(
        &mut self,
        module: &Route,
        mut route: Route,
        tokens: &'a [TokenTree],
        is_use: bool,
    ) -> &'a [TokenTree] {
        let (name, rest) = match tokens {
            [TokenTree::Ident(name), rest @ ..] => (name.to_string(), rest),
            [TokenTree::Group(group), rest @ ..] if group.delimiter() == Delimiter::Brace => {
                let inner: Vec<TokenTree> = group.stream().into_iter().collect();
                for branch in inner
                    .split(|token| token.to_string() == ",")
                    .filter(|branch| !branch.is_empty())
                {
                    self.path(module, route.clone(), branch, is_use);
                }
                return rest;
            }
            // A glob, or type arguments.
            _ => {
                self.mentions.push((module.clone(), route));
                return tokens;
            }
        };
        match name.as_str() {
            "crate" => route.clear(),
            "super" => route.truncate(route.len() - 1),
            "self" => {}
            _ => route.push(name),
        }
        let alias = match rest {
            [TokenTree::Punct(a), TokenTree::Punct(b), rest @ ..]
                if [a.as_char(), b.as_char()] == [':'; 2] =>
            {
                return self.path(module, route, rest, is_use);
            }
            [TokenTree::Ident(word), alias, ..] if word == "as" => Some(alias.to_string()),
            _ => route.last().cloned(),
        };
        if let Some(alias) = alias.filter(|_| is_use) {
            self.aliases
                .insert([&module[..], &[alias]].concat(), route.clone());
        }
        self.mentions.push((module.clone(), route));
        rest
    }
}
