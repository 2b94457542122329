//! Corrects the negation of classes at the surrogates.

use regex_syntax::ast::{self, Ast, ClassBracketed, ClassSet, ClassSetItem};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, Hir, HirKind};

/// Rewrites the negated classes of `ast` so that `regex-syntax` translates them rightly.
pub(super) fn bridge_classes(ast: &mut Ast) {
    match ast {
        Ast::ClassBracketed(class) => bridge(class),
        Ast::Repetition(repetition) => bridge_classes(&mut repetition.ast),
        Ast::Group(group) => bridge_classes(&mut group.ast),
        Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(bridge_classes),
        Ast::Concat(concat) => concat.asts.iter_mut().for_each(bridge_classes),
        _ => {}
    }
}

/// `regex-syntax` sees a gap between a range that ends at U+D7FF and one that starts at U+E000, and its negation
/// fills that gap with both characters. So a negated class with two such ranges gets a third, which joins them.
fn bridge(class: &mut ClassBracketed) {
    let mut pending = vec![&mut class.kind];
    while let Some(set) = pending.pop() {
        let items = match set {
            ClassSet::BinaryOp(operation) => {
                pending.extend([&mut *operation.lhs, &mut *operation.rhs]);
                continue;
            }
            ClassSet::Item(ClassSetItem::Union(union)) => &mut union.items[..],
            ClassSet::Item(item) => std::slice::from_mut(item),
        };
        for item in items {
            if let ClassSetItem::Bracketed(inner) = item {
                bridge(inner);
            }
        }
    }
    if !class.negated {
        return;
    }
    let (span, inner) = (class.span, ClassBracketed { negated: false, ..class.clone() });
    let members = Translator::new().translate("", &Ast::class_bracketed(inner.clone())).map(Hir::into_kind);
    if let Ok(HirKind::Class(Class::Unicode(members))) = members
        && members.ranges().windows(2).any(|pair| (pair[0].end(), pair[1].start()) == ('\u{d7ff}', '\u{e000}'))
    {
        let [start, end] = ['\u{d7ff}', '\u{e000}'].map(|c| ast::Literal { span, kind: ast::LiteralKind::Verbatim, c });
        let items = vec![
            ClassSetItem::Bracketed(Box::new(inner)),
            ClassSetItem::Range(ast::ClassSetRange { span, start, end }),
        ];
        class.kind = ClassSet::union(ast::ClassSetUnion { span, items });
    }
}
