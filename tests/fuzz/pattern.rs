//! grep's patterns: each translation is a valid expression that never matches a newline, and a
//! fixed string matches just where its bytes stand.
#![no_main]

#[path = "../../src/cli/grep/syntax.rs"]
mod syntax;

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_syntax::{
    ParserBuilder,
    hir::{Class, Hir, HirKind},
};
use syntax::{Syntax, translate};

fn can_match_a_newline(expression: &Hir) -> bool {
    match expression.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\n'),
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&'\n'))
        }
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&b'\n'))
        }
        kind => kind.subs().iter().any(can_match_a_newline),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&mode, rest)) = input.split_first() else { return };
    // The command splits its patterns at newlines.
    let pattern = rest.split(|&byte| byte == b'\n').next().unwrap();
    let syntax = [Syntax::Basic, Syntax::Extended, Syntax::Fixed][usize::from(mode % 8 / 3)];
    let is_utf8 = mode & 8 == 0;
    let Ok(translation) = translate(pattern, syntax, is_utf8) else {
        return assert!(syntax != Syntax::Fixed);
    };
    let mut parser = ParserBuilder::new();
    parser.multi_line(true).utf8(false).unicode(is_utf8).nest_limit(u32::MAX);
    let expression = parser.build().parse(&translation).unwrap();
    assert!(!can_match_a_newline(&expression), "{translation}");
    if syntax == Syntax::Fixed && !pattern.is_empty() {
        let mut compiler = thompson::Compiler::new();
        compiler.configure(thompson::Config::new().utf8(false));
        let regex = PikeVM::new_from_nfa(compiler.build_from_hir(&expression).unwrap()).unwrap();
        let text = [&rest[1..], rest].concat();
        let found = regex.find(&mut regex.create_cache(), &text).map(|found| found.start());
        assert_eq!(found, text.windows(pattern.len()).position(|window| window == pattern));
    }
});
