//! Names the constructs of other regex dialects, whether `regex-syntax` rejects them or reads them differently.

use regex_syntax::ast::{self, AssertionKind, Ast, ClassSetItem, ErrorKind, Flag, LiteralKind, RepetitionKind};

use super::parsed::Remark;

const SUBTRACTION: &str = "class subtraction `[a-z-[b]]` (.NET) is not supported; write `[a-z--[b]]`";
const OCTAL: &str = "an octal escape is not supported; write `\\x..`";

/// What follows `(?`, and its name.
const GROUPS: [(&str, &str); 9] = [
    (">", "an atomic group `(?>...)` is not supported"),
    ("#", "a comment group `(?#...)` is not supported; use `(?x)` and `#`"),
    ("(", "a conditional `(?(...)...)` is not supported"),
    ("|", "a branch reset group `(?|...)` is not supported"),
    ("'", "a group name in quotes `(?'name'...)` is not supported; write `(?<name>...)`"),
    ("P=", "a back-reference `(?P=name)` is not supported"),
    ("P>", "recursion `(?P>name)` is not supported"),
    ("&", "recursion `(?&name)` is not supported"),
    ("{", "embedded code `(?{...})` is not supported"),
];

/// What follows a backslash, and its name.
const ESCAPES: [(&str, &str); 12] = [
    ("kg", "a back-reference `\\k` or `\\g` is not supported"),
    ("Z", "the anchor `\\Z` is not supported; write `\\n?\\z`"),
    ("G", "the anchor `\\G` is not supported"),
    ("K", "the match reset `\\K` is not supported"),
    ("QE", "quoting with `\\Q...\\E` is not supported; escape each character"),
    ("hH", "the horizontal space `\\h` is not supported; write `[\\t\\p{Zs}]`"),
    ("R", "the line break `\\R` is not supported"),
    ("X", "the grapheme cluster `\\X` is not supported"),
    ("N", "the escape `\\N` is not supported; write `[^\\n]`"),
    ("c", "a control escape `\\cX` is not supported; write `\\x..`"),
    ("e", "the escape `\\e` is not supported; write `\\x1b`"),
    ("o", OCTAL),
];

/// The construct that made the parser fail, if it is valid in another dialect.
pub(super) fn explain(pattern: &str, error: &ast::Error) -> Option<Remark> {
    let at = error.span().start.offset;
    let (before, rest) = pattern.split_at_checked(at)?;
    let message = match error.kind() {
        ErrorKind::UnsupportedLookAround if rest.starts_with("(?<") => "look-around (a look-behind) is not supported",
        ErrorKind::UnsupportedLookAround => "look-around (a look-ahead) is not supported",
        ErrorKind::UnsupportedBackreference if rest.starts_with("\\0") => OCTAL,
        ErrorKind::UnsupportedBackreference => "a back-reference is not supported",
        ErrorKind::NestLimitExceeded(limit) => return Some((at, format!("nesting deeper than the limit of {limit}"))),
        ErrorKind::DecimalInvalid => "a repetition count above the limit of 4294967295 is not supported",
        ErrorKind::FlagUnrecognized if before.ends_with("(?") => {
            let numbered =
                rest.starts_with(|c: char| c.is_ascii_digit()).then_some("recursion `(?1)` is not supported");
            let named = GROUPS.iter().find(|(start, _)| rest.starts_with(start)).map(|&(_, message)| message);
            return named.or(numbered).map(|message| (at - 2, message.to_owned()));
        }
        ErrorKind::EscapeUnrecognized => {
            let escaped = rest.chars().nth(1)?;
            ESCAPES.iter().find(|(letters, _)| letters.contains(escaped))?.1
        }
        ErrorKind::ClassEscapeInvalid if rest.starts_with("\\b") => {
            "the backspace `[\\b]` is not supported; write `\\x08`"
        }
        ErrorKind::ClassEscapeInvalid => "an assertion in a class, as in `[\\<]`, is not supported; drop the backslash",
        ErrorKind::ClassRangeInvalid | ErrorKind::ClassRangeLiteral => {
            let end = error.span().end.offset;
            if pattern[..end].ends_with("-[") || pattern[end..].starts_with("-[") {
                SUBTRACTION
            } else if *error.kind() == ErrorKind::ClassRangeLiteral {
                "a class as the end of a range, as in `[\\w-.]`, is not supported; write `\\-` for the hyphen"
            } else {
                return None;
            }
        }
        ErrorKind::RepetitionMissing if before.ends_with('(') && rest.starts_with('*') => {
            "a verb `(*...)` is not supported"
        }
        _ => return None,
    };
    Some((at, message.to_owned()))
}

/// Refuses what parses but means something else elsewhere. Returns warnings where the dialects are divided.
pub(super) fn inspect(pattern: &str, ast: &Ast) -> Result<Vec<Remark>, Remark> {
    let delimited = pattern.starts_with("/^").then(|| (0, "`/` is a character here, not a delimiter".to_owned()));
    ast::visit(ast, Inspector { pattern, warnings: delimited.into_iter().collect() })
}

struct Inspector<'a> {
    pattern: &'a str,
    warnings: Vec<Remark>,
}

impl Inspector<'_> {
    fn class(&self, class: &ast::ClassBracketed) -> Result<(), Remark> {
        let is_plain = |literal: &ast::Literal, c| literal.c == c && literal.kind == LiteralKind::Verbatim;
        let items = match &class.kind {
            ast::ClassSet::Item(ClassSetItem::Union(union)) => &union.items[..],
            _ => return Ok(()),
        };
        if let [.., _, ClassSetItem::Literal(hyphen), ClassSetItem::Bracketed(_)] = items
            && is_plain(hyphen, '-')
        {
            return Err((hyphen.span.start.offset, SUBTRACTION.into()));
        }
        // `[0-9A-[B]]` is read as a class with the range `A-[`, and then a bracket.
        let ends_in_bracket = |item: &ClassSetItem| match item {
            ClassSetItem::Range(range) if is_plain(&range.end, '[') => Some(range.start.span.end.offset),
            _ => None,
        };
        match items.iter().find_map(ends_in_bracket) {
            Some(at) if self.pattern[class.span.end.offset..].starts_with(']') => Err((at, SUBTRACTION.into())),
            _ => Ok(()),
        }
    }
}

impl ast::Visitor for Inspector<'_> {
    type Output = Vec<Remark>;
    type Err = Remark;

    fn finish(self) -> Result<Vec<Remark>, Remark> {
        Ok(self.warnings)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Remark> {
        let at = ast.span().start.offset;
        match ast {
            Ast::Repetition(outer) => match (&outer.op.kind, &*outer.ast) {
                (RepetitionKind::OneOrMore, Ast::Repetition(_)) => {
                    let message =
                        "a possessive repetition such as `a++` is not supported; for two repetitions write `(?:a+)+`";
                    return Err((outer.op.span.start.offset, message.into()));
                }
                (RepetitionKind::Range(_), _)
                    if self.pattern[outer.op.span.start.offset..outer.op.span.end.offset].contains(' ') =>
                {
                    let message = "a count with spaces is a repetition here, and literal text in .NET and JavaScript";
                    self.warnings.push((outer.op.span.start.offset, message.into()));
                }
                _ => {}
            },
            Ast::Flags(set)
                if at > 0 && set.flags.items.len() == 1 && set.flags.flag_state(Flag::CRLF) == Some(true) =>
            {
                return Err((
                    at,
                    "recursion `(?R)` is not supported; for CRLF mode, put it first or write `(?R:...)`".into(),
                ));
            }
            Ast::ClassBracketed(class) => self.class(class)?,
            Ast::Assertion(assertion) => {
                if let AssertionKind::WordBoundaryStartAngle | AssertionKind::WordBoundaryEndAngle = assertion.kind {
                    let message =
                        "`\\<` and `\\>` are word boundaries here, and angle brackets in PCRE, .NET and JavaScript";
                    self.warnings.push((at, message.into()));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, operation: &ast::ClassSetBinaryOp) -> Result<(), Remark> {
        // With a class on its right, the operator is surely meant.
        let at = operation.lhs.span().end.offset;
        if !["[", "\\"].iter().any(|start| self.pattern[operation.rhs.span().start.offset..].starts_with(start)) {
            let message = "`&&`, `--` and `~~` in a class are operators here, and literal in PCRE, .NET and JavaScript";
            self.warnings.push((at, message.into()));
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Remark> {
        if let ClassSetItem::Bracketed(class) = item {
            let message = "`[` in a class opens a nested class here, and is literal in PCRE, .NET and JavaScript";
            if !["--", "&&", "~~"].iter().any(|operator| self.pattern[..class.span.start.offset].ends_with(operator)) {
                self.warnings.push((class.span.start.offset, message.into()));
            }
            self.class(class)?;
        }
        Ok(())
    }
}
