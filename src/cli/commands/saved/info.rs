//! `shaut saved info`.

use serde_json::json;
use shared_automata::Result;
use shared_automata::saved::Forest;

use crate::output;

pub fn report(forest: &Forest, json: bool) -> Result<()> {
    let (answer, nodes) = (format!("automata: {}", forest.iter().len()), forest.node_count()?);
    let (mut lines, mut automata) = (vec![answer.clone(), format!("nodes: {nodes}")], Vec::new());
    for (name, entry) in forest.iter() {
        let (encoding, size, example) = (entry.encoding(), entry.automaton().size()?, entry.example()?);
        let names = encoding.names();
        lines.push(format!("{name}: {encoding}"));
        lines.extend((!names.is_empty()).then(|| format!("  names: {}", names.join(", "))));
        lines.push(format!("  states: {}, nodes: {}", size.live_states, size.nodes));
        lines.push(example.as_ref().map_or_else(|| "  empty".to_owned(), |example| format!("  example: {example}")));
        automata.push(json!({
            "name": name,
            "encoding": encoding.to_string(),
            "names": names,
            "states": size.live_states,
            "nodes": size.nodes,
            "example": example,
        }));
    }
    output::print_answer(json, &lines, &json!({ "answer": answer, "nodes": nodes, "automata": automata }))
}
