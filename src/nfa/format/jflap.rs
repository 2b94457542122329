//! The finite automata of JFLAP up to version 7. A symbol is one character.

use roxmltree::Node;

use super::draft::Draft;
use super::named::Named;
use crate::base::HashMap;
use crate::base::xml::{Xml, child, elements, tag, text};
use crate::nfa::algebra::BitSets;
use crate::{Budget, Error, Result, Source};

pub(super) fn read<'a>(source: &'a Source, budget: &Budget) -> Result<Draft<'a>> {
    let xml = Xml::parse(source)?;
    let root = xml.document.root_element();
    match child(root, "type").map(|node| (node, text(node))) {
        _ if tag(root) != "structure" => return Err(xml.error(root, "expected JFLAP's `<structure>`")),
        Some((_, kind)) if kind == "fa" => {}
        Some((node, kind)) => {
            return Err(xml.unsupported(node, format!("JFLAP's type `{kind}` is not supported, only `fa`")));
        }
        None => return Err(xml.unsupported(root, "`<type>` is missing; the files of JFLAP 8 are not supported")),
    }
    let mut reader = Reader { xml: &xml, draft: Draft::new(source), ids: HashMap::default() };
    // Before version 6, states and transitions are children of the root.
    let body = reader.only(root, "automaton")?.unwrap_or(root);
    reader
        .check_children(root, if body == root { &["type", "state", "transition"] } else { &["type", "automaton"] })?;
    reader.check_children(body, &["type", "state", "transition"])?;
    for node in elements(body).filter(|&node| tag(node) == "state") {
        reader.draft.count_line(budget)?;
        reader.state(node)?;
    }
    for node in elements(body).filter(|&node| tag(node) == "transition") {
        reader.draft.count_line(budget)?;
        reader.transition(node, budget)?;
    }
    if reader.draft.initial.is_empty() {
        return Err(xml.error(body, "no state is `<initial/>`"));
    }
    Ok(reader.draft)
}

struct Reader<'a, 'x> {
    xml: &'x Xml<'a>,
    draft: Draft<'a>,
    ids: HashMap<String, u32>,
}

impl Reader<'_, '_> {
    /// Refuses the children that are neither `known` nor part of the drawing.
    fn check_children(&self, node: Node, known: &[&str]) -> Result<()> {
        const DRAWING: [&str; 6] = ["x", "y", "label", "note", "controlx", "controly"];
        match elements(node).find(|&child| !known.contains(&tag(child)) && !DRAWING.contains(&tag(child))) {
            Some(odd) => {
                Err(self.xml.unsupported(odd, format!("`<{}>` in `<{}>` is not supported", tag(odd), tag(node))))
            }
            None => Ok(()),
        }
    }

    fn only<'n, 'i>(&self, node: Node<'n, 'i>, name: &str) -> Result<Option<Node<'n, 'i>>> {
        let mut found = elements(node).filter(|&child| tag(child) == name);
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(self.xml.error(second, format!("`<{name}>` is given twice"))),
            (first, None) => Ok(first),
        }
    }

    /// Whether `node` has the empty child `name`.
    fn flag(&self, node: Node, name: &str) -> Result<bool> {
        match self.only(node, name)? {
            Some(flag) if !text(flag).is_empty() => Err(self.xml.error(flag, format!("`<{name}/>` takes no value"))),
            flag => Ok(flag.is_some()),
        }
    }

    fn state(&mut self, node: Node) -> Result<()> {
        self.check_children(node, &["initial", "final"])?;
        let id = node.attribute("id").ok_or_else(|| self.xml.error(node, "this state has no `id`"))?.trim();
        let state = self.draft.new_state(node.attribute("name").unwrap_or(&format!("q{id}")));
        if self.ids.insert(id.to_owned(), state).is_some() {
            return Err(self.xml.error(node, format!("the id `{id}` is given twice")));
        }
        if self.flag(node, "final")? {
            self.draft.accepting.push(state);
        }
        if self.flag(node, "initial")? {
            self.draft.initial.push(state);
        }
        match self.draft.initial.len() {
            0 | 1 => Ok(()),
            _ => Err(self.xml.error(node, "JFLAP has only one initial state")),
        }
    }

    fn end(&self, transition: Node, name: &str) -> Result<u32> {
        let missing = || self.xml.error(transition, format!("this transition has no `<{name}>`"));
        let node = self.only(transition, name)?.ok_or_else(missing)?;
        let unknown = || self.xml.error(node, format!("no state has the id `{}`", text(node)));
        self.ids.get(&text(node)).copied().ok_or_else(unknown)
    }

    /// A label is a string to read, which may be empty, or a range such as `[0-9]`.
    fn transition(&mut self, node: Node, budget: &Budget) -> Result<()> {
        self.check_children(node, &["from", "to", "read"])?;
        let (from, to, read) = (self.end(node, "from")?, self.end(node, "to")?, self.only(node, "read")?);
        read.map_or(Ok(()), |read| self.check_children(read, &[]))?;
        let parts = read.iter().flat_map(Node::children).filter(Node::is_text).filter_map(|part| part.text());
        match parts.flat_map(str::chars).collect::<Vec<_>>()[..] {
            [] => self.draft.epsilons.push((from, to)),
            ['[', first, '-', last, ']'] if first <= last => {
                for symbol in first..=last {
                    self.draft.count_line(budget)?;
                    self.draft.add_move(from, &symbol.to_string(), to);
                }
            }
            ref label @ [_, _, ..] if label.contains(&'[') || label.contains(&'\n') => {
                let message = "a label with `[` must be one range such as `[0-9]`, and none may span lines";
                return Err(self.xml.unsupported(read.unwrap_or(node), message));
            }
            [ref before @ .., last] => {
                let mut state = from;
                for symbol in before {
                    let next = self.draft.new_state("between");
                    self.draft.add_move(std::mem::replace(&mut state, next), &symbol.to_string(), next);
                }
                self.draft.add_move(state, &last.to_string(), to);
            }
        }
        Ok(())
    }
}

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '<' | '>' | '&' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ if is_xml_character(c) => c.into(),
        _ => char::REPLACEMENT_CHARACTER.into(),
    };
    text.chars().map(escape).collect()
}

fn is_xml_character(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// States are laid out on a square grid.
pub(super) fn write(automaton: &Named<BitSets>) -> Result<String> {
    const SPACING: usize = 120;
    let (automaton, start) = automaton.with_one_initial_state()?;
    let mut text =
        String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<structure>\n<type>fa</type>\n<automaton>\n");
    let columns = automaton.states.len().isqrt() + 1;
    for (state, name) in automaton.states.iter().enumerate() {
        let [x, y] = [state % columns, state / columns].map(|cell| cell * SPACING + SPACING / 2);
        let initial = if state == start { "<initial/>" } else { "" };
        let accepting = if automaton.nfa.accepting[state] { "<final/>" } else { "" };
        let name = escaped(name);
        text += &format!("<state id=\"{state}\" name=\"{name}\"><x>{x}</x><y>{y}</y>{initial}{accepting}</state>\n");
    }
    let mut transition = |source: usize, label: &str, target: usize| {
        text += &format!("<transition><from>{source}</from><to>{target}</to><read>{label}</read></transition>\n");
    };
    automaton.for_each_move(|source, symbol, target| {
        if symbol.chars().count() != 1 || !symbol.chars().all(is_xml_character) {
            let message = format!("JFLAP cannot write the symbol `{symbol}`: its symbols are single characters");
            return Err(Error::unsupported(message));
        }
        transition(source, &escaped(symbol), target);
        Ok(())
    })?;
    automaton.nfa.epsilons().for_each(|(source, target)| transition(source.index(), "", target.index()));
    Ok(text + "</automaton>\n</structure>\n")
}
