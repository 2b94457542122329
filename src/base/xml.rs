//! What the readers of XML share.

use roxmltree::{Document, Node, ParsingOptions};

use crate::{Error, Result, Source};

/// The XML parser recurses, so nesting is bounded before it runs.
const MAX_DEPTH: usize = 500;

pub(crate) struct Xml<'a> {
    pub source: &'a Source,
    pub document: Document<'a>,
    /// White space before the XML declaration, which editors add and parsers refuse.
    skipped: usize,
}

impl<'a> Xml<'a> {
    pub fn parse(source: &'a Source) -> Result<Self> {
        check_nesting(source)?;
        let text = source.text().trim_start();
        let skipped = source.text().len() - text.len();
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text, options).map_err(|fault| {
            let (row, column) = (fault.pos().row as usize, fault.pos().col as usize);
            let line: usize = text.split_inclusive('\n').take(row - 1).map(str::len).sum();
            let within: usize = text[line..].chars().take(column - 1).map(char::len_utf8).sum();
            let cut_short =
                matches!(fault, roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream);
            let offset = if cut_short { text.trim_end().len() } else { line + within };
            source.error(
                skipped + offset,
                format!("bad XML: {}", fault.to_string().replace(&format!(" at {}", fault.pos()), "")),
            )
        })?;
        Ok(Self { source, document, skipped })
    }

    pub fn offset(&self, node: Node<'_, '_>) -> usize {
        self.skipped + node.range().start
    }

    pub fn error(&self, node: Node<'_, '_>, message: impl Into<String>) -> Error {
        self.source.error(self.offset(node), message)
    }

    pub fn unsupported(&self, node: Node<'_, '_>, message: impl Into<String>) -> Error {
        self.source.unsupported(self.offset(node), message)
    }
}

/// The name of an element, whatever its namespace.
pub(crate) fn tag<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

/// Whether `node` is an element of the file's own vocabulary. One of another namespace is an extension.
pub(crate) fn is_native(node: Node<'_, '_>) -> bool {
    let is_own = |namespace: &str| {
        node.document().root_element().tag_name().namespace() == Some(namespace)
            || ["pnml", "mcc.lip6.fr", "tapaal"].iter().any(|known| namespace.contains(known))
    };
    node.is_element() && node.tag_name().namespace().is_none_or(|namespace| namespace.is_empty() || is_own(namespace))
}

pub(crate) fn elements<'a, 'i>(node: Node<'a, 'i>) -> impl DoubleEndedIterator<Item = Node<'a, 'i>> {
    node.children().filter(|&child| is_native(child))
}

pub(crate) fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    elements(node).find(|&child| tag(child) == name)
}

/// The trimmed text of an element, which comments may interrupt.
pub(crate) fn text(node: Node<'_, '_>) -> String {
    node.children().filter(Node::is_text).filter_map(|part| part.text()).collect::<String>().trim().to_owned()
}

fn check_nesting(source: &Source) -> Result<()> {
    let text = source.text();
    let (mut depth, mut offset) = (0usize, 0);
    while let Some(found) = text[offset..].find('<') {
        offset += found;
        let rest = &text[offset..];
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((open, close)) = opaque.into_iter().find(|(open, _)| rest.starts_with(open)) {
            offset += rest[open.len()..].find(close).map_or(rest.len(), |end| open.len() + end);
            continue;
        }
        if rest.starts_with("<!ENTITY") {
            return Err(source.unsupported(offset, "XML entity declarations are not supported"));
        }
        let (is_declaration, mut quote) = (rest.starts_with("<!"), None);
        let end = rest.find(|c: char| {
            if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            (c == '>' || c == '[' && is_declaration) && quote.is_none()
        });
        let inside = &rest[..end.unwrap_or(rest.len())];
        if inside.starts_with("<!ATTLIST") && inside.contains(['"', '\'']) {
            return Err(source.unsupported(offset, "default values of XML attributes are not supported"));
        }
        depth = if inside.starts_with("</") {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!is_declaration && !inside.ends_with('/'))
        };
        if depth > MAX_DEPTH {
            return Err(source.unsupported(offset, format!("XML nests deeper than the limit of {MAX_DEPTH} elements")));
        }
        offset += inside.len();
    }
    Ok(())
}
