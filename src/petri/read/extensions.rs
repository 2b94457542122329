//! What PNML files hold beside the net: the units of a NUPN, and ProM's final markings.

use roxmltree::Node;

use super::tokens;
use super::xml::{Xml, child, elements, tag, text};
use crate::Result;
use crate::base::HashMap;
use crate::petri::net::Net;

pub(super) fn read(xml: &Xml<'_>, net: &mut Net) {
    for node in xml.document.descendants() {
        match tag(node) {
            "toolspecific" if node.attribute("tool") == Some("nupn") => {
                net.units = child(node, "structure").map_or_else(Vec::new, |structure| units(net, structure));
            }
            "finalmarkings" => {
                let markings = Vec::from_iter(elements(node).map(|marking| final_marking(xml, net, marking)));
                // ProM writes an empty marking where it knows none.
                net.final_markings.extend(markings.into_iter().filter(|it| !it.as_ref().is_ok_and(Vec::is_empty)));
            }
            _ => {}
        }
    }
}

/// The places of each unit, depth first. They are only a hint, so what is malformed is skipped.
fn units(net: &Net, structure: Node<'_, '_>) -> Vec<Vec<usize>> {
    let mut by_id: HashMap<&str, _> =
        elements(structure).filter_map(|unit| Some((unit.attribute("id")?, unit))).collect();
    let (mut units, mut todo) =
        (Vec::new(), Vec::from_iter(structure.attribute("root").and_then(|id| by_id.remove(id))));
    let mut is_taken = vec![false; net.initial.len()];
    while let Some(unit) = todo.pop() {
        let [places, subunits] = ["places", "subunits"].map(|name| child(unit, name).map(text).unwrap_or_default());
        let places = places.split_whitespace().filter_map(|id| net.place_aliases.get(id).copied());
        units.push(places.filter(|&place| !std::mem::replace(&mut is_taken[place], true)).collect());
        todo.extend(subunits.split_whitespace().rev().filter_map(|id| by_id.remove(id)));
    }
    units
}

/// The marked places with their tokens. An error matters only to a question about the final marking.
fn final_marking(xml: &Xml<'_>, net: &Net, marking: Node<'_, '_>) -> Result<Vec<(usize, u64)>> {
    let mut marked = Vec::new();
    for entry in elements(marking) {
        let place = entry.attribute("idref").and_then(|id| net.place_aliases.get(id));
        let place = place.ok_or_else(|| xml.error(entry, "expected a <place> whose `idref` is the id of a place"))?;
        let count = tokens(xml.source, xml.offset(entry), &text(child(entry, "text").unwrap_or(entry)), 1)?;
        marked.extend((count > 0).then_some((*place, count)));
    }
    Ok(marked)
}
