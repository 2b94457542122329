//! The sorts that `define-sort` gives names to. Each stands for Int, for Bool, or for one of its parameters.

use super::tree::{Item, Tree};
use super::value::Sort;
use crate::base::names::unknown_name;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
enum Target {
    Sort(Sort),
    Parameter(usize),
}

/// Each sort's name, number of parameters and meaning, oldest first.
#[derive(Debug, Default)]
pub(super) struct Sorts(Vec<(String, usize, Target)>);

impl Sorts {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    fn known(&self) -> impl Iterator<Item = (&str, usize, Target)> {
        [("Int", 0, Target::Sort(Sort::Int)), ("Bool", 0, Target::Sort(Sort::Bool))]
            .into_iter()
            .chain(self.0.iter().map(|(name, arity, target)| (name.as_str(), *arity, *target)))
    }

    pub(super) fn define(&mut self, tree: &Tree, name: Item, parameters: Item, body: Item) -> Result<()> {
        let parameters = tree.list(parameters)?.iter().map(|&item| tree.symbol(item)).collect::<Result<Vec<_>>>()?;
        let (name, target) = (tree.symbol(name)?, self.resolve(tree, body, &parameters)?);
        if self.known().any(|(known, ..)| known == name) {
            return Err(Error::invalid(format!("sort `{name}` is already defined")));
        }
        self.0.push((name.to_owned(), parameters.len(), target));
        Ok(())
    }

    pub(super) fn read(&self, tree: &Tree, item: Item) -> Result<Sort> {
        match self.resolve(tree, item, &[])? {
            Target::Sort(sort) => Ok(sort),
            Target::Parameter(_) => Err(Error::internal("a sort has a parameter outside its definition")),
        }
    }

    /// Checks every part of a sort, and follows the one that gives its meaning.
    fn resolve(&self, tree: &Tree, root: Item, parameters: &[&str]) -> Result<Target> {
        let (mut pending, mut meaning) = (vec![(root, true)], Target::Sort(Sort::Int));
        while let Some((item, decides)) = pending.pop() {
            let (head, arguments) = match tree.as_list(item) {
                Some([head, arguments @ ..]) if !arguments.is_empty() => (*head, arguments),
                _ => (item, &[][..]),
            };
            let name = tree.as_symbol(head).unwrap_or(tree.text(head));
            if let Some(index) = parameters.iter().rposition(|&other| other == name).filter(|_| arguments.is_empty()) {
                meaning = if decides { Target::Parameter(index) } else { meaning };
                continue;
            }
            let (_, arity, target) =
                self.known().find(|known| known.0 == name).ok_or_else(|| self.unknown(tree, item))?;
            if arity != arguments.len() {
                let message = format!("sort `{name}` has {arity} parameters, but is given {}", arguments.len());
                return Err(tree.error(item, message));
            }
            meaning = if decides { target } else { meaning };
            let selects = |index| decides && matches!(target, Target::Parameter(selected) if selected == index);
            pending.extend(arguments.iter().enumerate().map(|(index, &argument)| (argument, selects(index))));
        }
        Ok(meaning)
    }

    fn unknown(&self, tree: &Tree, item: Item) -> Error {
        let name = tree.as_symbol(item).unwrap_or(tree.text(item));
        match unknown_name("sort", name, self.known().map(|(known, ..)| known)) {
            suggestion if suggestion.ends_with('?') => tree.error(item, suggestion),
            _ => tree.unsupported(item, format!("sort `{name}` is not supported; only Int and Bool are")),
        }
    }
}
