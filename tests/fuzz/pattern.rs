//! grep's patterns: each translation is a valid expression that never matches a line's end,
//! and a literal matches just where its bytes stand.
#![no_main]

#[path = "../../src/cli/grep/pattern/mod.rs"]
mod pattern;

use pattern::{Alphabet, Syntax, is_literal, translate};
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_syntax::{
    ParserBuilder,
    hir::{Class, Hir, HirKind},
};

fn can_match(expression: &Hir, byte: u8) -> bool {
    match expression.kind() {
        HirKind::Literal(literal) => literal.0.contains(&byte),
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&byte.into()))
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&byte))
        }
        kind => kind.subs().iter().any(|inner| can_match(inner, byte)),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&mode, rest)) = input.split_first() else { return };
    // The command splits its patterns at newlines.
    let pattern = rest.split(|&byte| byte == b'\n').next().unwrap();
    let syntaxes = [Syntax::Basic, Syntax::Extended, Syntax::Fixed, Syntax::Perl];
    let syntax = syntaxes[usize::from(mode % 4)];
    let line_end = if mode & 4 == 0 { b'\n' } else { 0 };
    let is_utf8 = mode & 8 == 0;
    let Ok(translation) = translate(pattern, syntax, Alphabet { is_utf8, line_end }) else {
        return assert!(!is_literal(pattern, syntax));
    };
    assert!(translation.warnings.is_empty() || !is_literal(pattern, syntax));
    let mut parser = ParserBuilder::new();
    parser.multi_line(true).utf8(false).unicode(is_utf8).nest_limit(u32::MAX);
    let expression =
        parser.line_terminator(line_end).build().parse(&translation.expression).unwrap();
    assert!(!can_match(&expression, line_end), "{}", translation.expression);
    if is_literal(pattern, syntax) && !pattern.is_empty() && !pattern.contains(&line_end) {
        let mut compiler = thompson::Compiler::new();
        compiler.configure(thompson::Config::new().utf8(false));
        let regex = PikeVM::new_from_nfa(compiler.build_from_hir(&expression).unwrap()).unwrap();
        let text = [&rest[1..], rest].concat();
        let found = regex.find(&mut regex.create_cache(), &text).map(|found| found.start());
        assert_eq!(found, text.windows(pattern.len()).position(|window| window == pattern));
    }
});
