//! "From counts to depths": the tree that coded and shared blocks both start from.

use std::collections::BTreeMap;

/// A count or weight for each symbol, in ascending order of symbol.
pub type Weights = BTreeMap<u8, u64>;

pub enum Tree {
    Leaf(u8),
    Joined(Box<[Tree; 2]>),
}

/// There is at least one weight, and their sum is below 2^64.
pub fn build_tree(weights: &Weights) -> Tree {
    // The list is always in the order that settles ties: leaves by symbol, then joined trees by age.
    let mut trees: Vec<_> =
        weights.iter().map(|(&symbol, &weight)| (weight, Tree::Leaf(symbol))).collect();
    while trees.len() > 1 {
        let (first_weight, first) = take_lightest(&mut trees);
        let (second_weight, second) = take_lightest(&mut trees);
        trees.push((first_weight + second_weight, Tree::Joined(Box::new([first, second]))));
    }
    take_lightest(&mut trees).1
}

fn take_lightest(trees: &mut Vec<(u64, Tree)>) -> (u64, Tree) {
    let mut lightest = 0;
    for index in 1..trees.len() {
        if trees[index].0 < trees[lightest].0 {
            lightest = index;
        }
    }
    trees.remove(lightest)
}

/// Each symbol's way from the root as ASCII `0` and `1`. Its length is the symbol's depth.
pub fn paths(tree: &Tree) -> BTreeMap<u8, String> {
    let mut found = BTreeMap::new();
    let mut pending = vec![(tree, String::new())];
    while let Some((tree, path)) = pending.pop() {
        match tree {
            Tree::Leaf(symbol) => {
                found.insert(*symbol, path);
            }
            Tree::Joined(children) => {
                pending.push((&children[0], path.clone() + "0"));
                pending.push((&children[1], path + "1"));
            }
        }
    }
    found
}
