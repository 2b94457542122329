//! PNML, as the Model Checking Contest, TAPAAL, WoPeD, ProM and PIPE save it.

use roxmltree::Node;

use super::tokens;
use super::xml::{Xml, child, elements, tag, text};
use crate::base::names::unknown_name;
use crate::base::{HashMap, HashSet};
use crate::petri::{Net, Place, Transition};
use crate::{Result, Source};

const COLOURS: [&str; 5] = ["hlinitialMarking", "hlinscription", "declaration", "condition", "namedsort"];

pub(super) fn read(source: &Source) -> Result<Net> {
    let xml = Xml::parse(source)?;
    let parts = Parts::gather(&xml)?;
    let mut reader = Reader { xml: &xml, net: Net::new(), nodes: HashMap::default(), transitions: Vec::new() };
    for (node, name) in named(&xml, &parts.places)? {
        reader.place(node, &name)?;
    }
    let transitions = named(&xml, &parts.transitions)?;
    for (number, (node, name)) in transitions.iter().enumerate() {
        reader.declare(*node, End::Transition(number))?;
        reader.transitions.push(Some(Transition::new(name)));
    }
    reader.resolve(&parts.references)?;
    reader.check_timing(&parts.transitions);
    let mut seen = HashSet::default();
    for &arc in &parts.arcs {
        // WoPeD repeats ids across pages, and an arc to a subprocess has no counterpart once it is flattened.
        let ends = [arc.attribute("source"), arc.attribute("target")];
        if !ends.iter().flatten().any(|end| parts.subprocesses.contains(end)) {
            let repeated = arc.attribute("id").is_some() && !seen.insert((arc.attribute("id"), ends));
            if repeated {
                return Err(xml.error(arc, "this arc is declared twice"));
            }
            reader.arc(arc)?;
        }
    }
    for (number, (transition, (node, _))) in reader.transitions.into_iter().flatten().zip(transitions).enumerate() {
        reader.net.add_transition(transition).map_err(|error| xml.error(node, error.message()))?;
        reader.net.transition_aliases.insert(id(&xml, node)?.to_owned(), number);
    }
    Ok(reader.net)
}

/// The elements of all pages, in document order.
#[derive(Default)]
struct Parts<'a> {
    places: Vec<Node<'a, 'a>>,
    transitions: Vec<Node<'a, 'a>>,
    references: Vec<Node<'a, 'a>>,
    arcs: Vec<Node<'a, 'a>>,
    /// WoPeD's transitions that a page of the same id refines. The page takes their place.
    subprocesses: HashSet<&'a str>,
}

impl<'a> Parts<'a> {
    fn gather(xml: &'a Xml<'a>) -> Result<Self> {
        let root = xml.document.root_element();
        let mut nets = std::iter::once(root).chain(elements(root)).filter(|&node| tag(node) == "net");
        let net =
            nets.next().ok_or_else(|| xml.error(root, format!("expected PNML with a <net>, found <{}>", tag(root))))?;
        if let Some(second) = nets.next() {
            return Err(xml.unsupported(second, "a file with several nets is not supported"));
        }
        let kind = net.attribute("type").unwrap_or("").to_lowercase();
        if ["symmetricnet", "highlevel", "hlpn", "hlcore"].iter().any(|name| kind.contains(name)) {
            return Err(xml.unsupported(net, "coloured nets are not supported; unfold the net first"));
        }
        let (mut parts, mut stack) = (Self::default(), vec![net]);
        let mut first_page = HashMap::default();
        while let Some(node) = stack.pop() {
            if let Some(colour) = elements(node).find(|&label| COLOURS.contains(&tag(label))) {
                let message = format!("coloured nets (<{}>) are not supported; unfold the net first", tag(colour));
                return Err(xml.unsupported(colour, message));
            }
            match tag(node) {
                "net" | "page" => {
                    parts.subprocesses.extend(node.attribute("id").filter(|_| child(node, "net").is_some()));
                    stack.extend(elements(node).rev());
                }
                "place" => {
                    // A subprocess repeats the places that it shares with the page above.
                    if *first_page.entry(id(xml, node)?).or_insert(node.parent()) == node.parent() {
                        parts.places.push(node);
                    } else if parts.subprocesses.is_empty() {
                        return Err(xml.error(node, format!("the id `{}` is used twice", id(xml, node)?)));
                    }
                }
                "transition" => parts.transitions.push(node),
                "referencePlace" | "referenceTransition" => parts.references.push(node),
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" => parts.arcs.push(node),
                "transportArc" => return Err(xml.unsupported(node, "transport arcs of timed nets are not supported")),
                "module" | "instance" => return Err(xml.unsupported(node, "modular PNML is not supported")),
                _ => {}
            }
        }
        parts.transitions.retain(|node| !node.attribute("id").is_some_and(|id| parts.subprocesses.contains(id)));
        Ok(parts)
    }
}

fn id<'a>(xml: &Xml<'_>, node: Node<'a, 'a>) -> Result<&'a str> {
    node.attribute("id").ok_or_else(|| xml.error(node, format!("this <{}> has no id", tag(node))))
}

/// The value of a label, in any of the places where editors put it.
fn label(node: Node<'_, '_>, name: &str) -> Option<String> {
    let value = match child(node, name) {
        None => node.attribute(name)?.trim().to_owned(),
        Some(label) => match label.attribute("value") {
            Some(value) => value.trim().to_owned(),
            None => text(child(label, "text").or_else(|| child(label, "value")).unwrap_or(label)),
        },
    };
    (!value.is_empty()).then_some(value)
}

/// Each node with its name if that is unique and no other node's id, and else with its id.
fn named<'a>(xml: &Xml<'_>, nodes: &[Node<'a, 'a>]) -> Result<Vec<(Node<'a, 'a>, String)>> {
    let ids: Vec<&str> = nodes.iter().map(|&node| id(xml, node)).collect::<Result<_>>()?;
    let names: Vec<Option<String>> = nodes.iter().map(|&node| label(node, "name")).collect();
    let mut uses: HashMap<&str, usize> = HashMap::default();
    names
        .iter()
        .flatten()
        .map(String::as_str)
        .chain(ids.iter().copied())
        .for_each(|name| *uses.entry(name).or_default() += 1);
    let choose = |at: usize| names[at].as_deref().filter(|name| uses[name] == 1).unwrap_or(ids[at]).to_owned();
    Ok((0..nodes.len()).map(|at| (nodes[at], choose(at))).collect())
}

#[derive(Clone, Copy)]
enum End {
    Place(Place),
    Transition(usize),
}

struct Reader<'a> {
    xml: &'a Xml<'a>,
    net: Net,
    nodes: HashMap<&'a str, End>,
    /// A transition is absent only while an arc is added to it.
    transitions: Vec<Option<Transition>>,
}

impl<'a> Reader<'a> {
    fn declare(&mut self, node: Node<'a, 'a>, end: End) -> Result<()> {
        let id = id(self.xml, node)?;
        self.nodes.insert(id, end).map_or(Ok(()), |_| Err(self.xml.error(node, format!("the id `{id}` is used twice"))))
    }

    fn number(&self, node: Node<'_, '_>, name: &str) -> Result<Option<u64>> {
        let Some(value) = label(node, name) else { return Ok(None) };
        let at = child(node, name).unwrap_or(node);
        if value.starts_with(['[', '(']) {
            let untimed = value.split_whitespace().collect::<String>() == "[0,inf)";
            return if untimed { Ok(None) } else { Err(self.xml.unsupported(at, "timed arcs are not supported")) };
        }
        // PIPE lists each colour of token with its number, as in `Default,3`.
        let digits = match value.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [_] => &value,
            [colour, digits, ref others @ ..] if colour.starts_with(char::is_alphabetic) => {
                if others.iter().skip(1).step_by(2).any(|&digits| digits != "0") || digits != "0" && colour != "Default"
                {
                    return Err(self.xml.unsupported(at, "coloured tokens are not supported"));
                }
                digits
            }
            _ => &value,
        };
        tokens(self.xml.source, self.xml.offset(at), digits, 1).map(Some)
    }

    fn place(&mut self, node: Node<'a, 'a>, name: &str) -> Result<()> {
        if label(node, "invariant").is_some_and(|invariant| !invariant.contains("inf")) {
            return Err(self.xml.unsupported(node, "age invariants of timed nets are not supported"));
        }
        let at_node = |error: crate::Error| self.xml.error(node, error.message());
        let place = self.net.add_place(name, self.number(node, "initialMarking")?.unwrap_or(0)).map_err(at_node)?;
        // PIPE writes 0 for no capacity.
        if let Some(capacity) = self.number(node, "capacity")?.filter(|&capacity| capacity > 0) {
            self.net.set_capacity(place, capacity).map_err(at_node)?;
        }
        self.net.place_aliases.insert(id(self.xml, node)?.to_owned(), place.index());
        self.declare(node, End::Place(place))
    }

    fn resolve(&mut self, references: &[Node<'a, 'a>]) -> Result<()> {
        let by_id: HashMap<_, _> = references.iter().map(|&node| (node.attribute("id"), node)).collect();
        for &reference in references {
            let chain = std::iter::successors(Some(reference), |node| by_id.get(&node.attribute("ref")).copied());
            let mut ends = chain.take(references.len()).filter_map(|node| self.nodes.get(node.attribute("ref")?));
            let end = *ends.next().ok_or_else(|| self.xml.error(reference, "this reference leads to no node"))?;
            self.declare(reference, end)?;
        }
        Ok(())
    }

    /// Among stochastic transitions, immediate ones go first, and then those of higher priority.
    fn check_timing(&mut self, transitions: &[Node<'a, 'a>]) {
        let rank = |node: Node<'_, '_>| match label(node, "timed").as_deref() {
            Some("true") => None,
            _ => Some(label(node, "priority").unwrap_or_else(|| "1".to_owned())),
        };
        let first = transitions.first().map(|&node| rank(node));
        for &node in transitions {
            if Some(rank(node)) != first {
                self.net.ignore_restriction(self.xml.source, self.xml.offset(node), "priorities");
            } else if child(node, "delay").is_some() {
                self.net.ignore_restriction(self.xml.source, self.xml.offset(node), "time intervals");
            } else if label(node, "guard").is_some_and(|guard| guard != "true") {
                self.net.ignore_restriction(self.xml.source, self.xml.offset(node), "data guards");
            }
        }
    }

    fn end(&self, arc: Node<'a, 'a>, attribute: &str) -> Result<End> {
        let id = arc.attribute(attribute).ok_or_else(|| self.xml.error(arc, format!("this arc has no {attribute}")))?;
        let unknown = || self.xml.error(arc, unknown_name("node", id, self.nodes.keys().copied()));
        self.nodes.get(id).copied().ok_or_else(unknown)
    }

    fn arc(&mut self, arc: Node<'a, 'a>) -> Result<()> {
        let (place, number, is_input) = match (self.end(arc, "source")?, self.end(arc, "target")?) {
            (End::Place(place), End::Transition(number)) => (place, number, true),
            (End::Transition(number), End::Place(place)) => (place, number, false),
            _ => return Err(self.xml.error(arc, "an arc must join a place and a transition")),
        };
        let inscription = self.number(arc, "inscription")?;
        let weight = self.number(arc, "weight")?.or(inscription).unwrap_or(1);
        let kind = label(arc, "type").or_else(|| label(arc, "arctype")).unwrap_or_else(|| tag(arc).to_owned());
        let Some(transition) = self.transitions[number].take() else { return Ok(()) };
        self.transitions[number] = Some(match kind.to_lowercase().as_str() {
            "arc" | "inputarc" | "outputarc" | "normal" | "regular" | "timed" => {
                if is_input {
                    transition.take(place, weight)
                } else {
                    transition.put(place, weight)
                }
            }
            "inhibitor" | "inhibition" | "inhibitorarc" | "tapninhibitor" if is_input => {
                transition.inhibit(place, weight)
            }
            "read" | "test" => transition.read(place, weight),
            "reset" => transition.reset(place),
            _ => {
                let from = if is_input { "place" } else { "transition" };
                return Err(self
                    .xml
                    .unsupported(arc, format!("arcs of type `{kind}` from a {from} are not supported")));
            }
        });
        Ok(())
    }
}
