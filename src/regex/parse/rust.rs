//! The syntax of the `regex` crate, by its own parser.

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Look, LookSet};

use super::parsed::{Locate, Parsed, Remark};
use super::{gap, remarks};
use crate::nfa::algebra::IntervalSet;
use crate::regex::classes::{ASCII_WORD, UNICODE_WORD, pairs};
use crate::regex::syntax::{DEEPEST_NESTING, Side, Syntax};
use crate::regex::text::{all_characters, characters, class_characters};
use crate::{Error, Result};

pub(super) fn parse(pattern: &str, ignore_case: bool, locate: Locate) -> Result<Parsed> {
    let unsupported = |(at, message): Remark| Error::unsupported(message).at(locate(at));
    let mut ast = ParserBuilder::new().nest_limit(DEEPEST_NESTING).build().parse(pattern).map_err(|error| {
        let invalid = || Error::invalid(error.kind().to_string()).at(locate(error.span().start.offset));
        remarks::explain(pattern, &error).map_or_else(invalid, unsupported)
    })?;
    let warnings = remarks::inspect(pattern, &ast).map_err(unsupported)?;
    gap::bridge_classes(&mut ast);
    let hir = TranslatorBuilder::new().case_insensitive(ignore_case).build().translate(pattern, &ast);
    let hir = hir.map_err(|error| Error::invalid(error.kind().to_string()).at(locate(error.span().start.offset)))?;
    Ok(Parsed { syntax: convert(&hir), reads_code_units: false, warnings })
}

fn convert(hir: &Hir) -> Syntax {
    match hir.kind() {
        HirKind::Empty => Syntax::EMPTY,
        HirKind::Literal(literal) => {
            Syntax::sequence(String::from_utf8_lossy(&literal.0).chars().map(Syntax::character).collect())
        }
        HirKind::Class(Class::Unicode(class)) => Syntax::Class(class_characters(class)),
        HirKind::Class(Class::Bytes(ascii)) => {
            Syntax::Class(characters(ascii.iter().map(|range| (range.start().into(), range.end().into()))))
        }
        HirKind::Look(look) => assertion(*look),
        HirKind::Capture(group) => convert(&group.sub),
        HirKind::Concat(parts) => Syntax::Sequence(parts.iter().map(convert).collect()),
        HirKind::Alternation(options) => Syntax::Choice(options.iter().map(convert).collect()),
        HirKind::Repetition(repetition) => convert(&repetition.sub).repeated(repetition.min, repetition.max, true),
    }
}

fn assertion(look: Look) -> Syntax {
    let word = || -> &'static IntervalSet {
        if LookSet::singleton(look).contains_word_ascii() { &ASCII_WORD } else { &UNICODE_WORD }
    };
    let edge = |side, breaks| Syntax::edge(side, &all_characters(), &pairs(breaks));
    let crlf = |side| {
        let inside = vec![Syntax::character('\r').look(Side::Behind, false), Syntax::character('\n')];
        Syntax::Sequence(vec![edge(side, "\n\n\r\r"), Syntax::Sequence(inside).look(Side::Ahead, true)])
    };
    match look {
        Look::Start => edge(Side::Behind, ""),
        Look::End => edge(Side::Ahead, ""),
        Look::StartLF => edge(Side::Behind, "\n\n"),
        Look::EndLF => edge(Side::Ahead, "\n\n"),
        Look::StartCRLF => crlf(Side::Behind),
        Look::EndCRLF => crlf(Side::Ahead),
        Look::WordAscii | Look::WordUnicode => Syntax::word_boundary(word(), false),
        Look::WordAsciiNegate | Look::WordUnicodeNegate => Syntax::word_boundary(word(), true),
        Look::WordStartAscii | Look::WordStartUnicode => Syntax::between(word(), false, true),
        Look::WordEndAscii | Look::WordEndUnicode => Syntax::between(word(), true, false),
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => Syntax::beside(Side::Behind, true, word()),
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => Syntax::beside(Side::Ahead, true, word()),
    }
}
