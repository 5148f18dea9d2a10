//! The order among types: as declared, and as numbered in the end.

use infimum_machine::{Band, Table};
use infimum_syntax::{Definition, Diagnostic, Span, Status, Symbol, Tdl, Term};

use crate::bitset;
use crate::input::Input;

/// The types as declared. Type 0 is the top, and the others follow in order of definition.
pub struct Declared<'a> {
    pub definitions: Vec<Option<&'a Definition>>,
    pub by_symbol: Vec<Option<u32>>,
    /// Free of cycles, and all under the top.
    pub children: Vec<Vec<u32>>,
}

impl<'a> Declared<'a> {
    pub fn new(input: &mut Input<'_>, tdl: &'a Tdl, top: &str, list_types: [Option<Symbol>; 4]) -> Self {
        let top = tdl.names.get(top);
        let (mut definitions, mut by_symbol) = (vec![None], vec![None; tdl.names.len()]);
        if let Some(top) = top {
            by_symbol[top.0 as usize] = Some(0);
        }
        for definition in tdl.definitions.iter().filter(|definition| definition.status == Status::Type) {
            if Some(definition.name) == top {
                let message = format!("`{}` is the top type, which is predefined", definition.spelling);
                input.out.push(Diagnostic::error(message).at(definition.span, "remove this definition"));
                continue;
            }
            by_symbol[definition.name.0 as usize] = Some(definitions.len() as u32);
            definitions.push(Some(definition));
        }
        let mut parents: Vec<Vec<(u32, Span)>> = vec![Vec::new(); definitions.len()];
        for (parents, definition) in
            parents.iter_mut().zip(&definitions).filter_map(|(parents, one)| Some((parents, (*one)?)))
        {
            let named = top_level(definition).filter_map(|(term, span)| match term {
                Term::Type(name) => Some((Some(name), span)),
                Term::List(list) => Some((list_types[list as usize], span)),
                _ => None,
            });
            let named: Vec<_> = named.collect();
            if named.is_empty() && !definition.broken {
                let message = format!("the type `{}` has no parent", definition.spelling);
                input.out.push(Diagnostic::error(message).at(definition.span, "name a type after `:=`"));
            }
            parents
                .extend(named.iter().filter_map(|&(name, span)| Some((by_symbol[name?.0 as usize]?, span))));
        }
        break_cycles(input, &definitions, &mut parents);
        let mut children = vec![Vec::new(); definitions.len()];
        for (ty, parents) in (0..).zip(&parents).skip(1) {
            for parent in parents.iter().map(|&(parent, _)| parent).chain(parents.is_empty().then_some(0)) {
                if children[parent as usize].last() != Some(&ty) {
                    children[parent as usize].push(ty);
                }
            }
        }
        Self { definitions, by_symbol, children }
    }
}

/// The terms of a definition that are about its top node, pushes included.
pub fn top_level(definition: &Definition) -> impl Iterator<Item = (Term, Span)> {
    let mut depth = 0_usize;
    definition.terms.iter().copied().filter(move |(term, _)| {
        let at_top = depth == 0;
        match term {
            Term::Push(_) | Term::PushAgain(_) => depth += 1,
            Term::Pop => depth = depth.saturating_sub(1),
            _ => {}
        }
        at_top
    })
}

/// Reports each cycle of inheritance and removes the link that closes it.
fn break_cycles(
    input: &mut Input<'_>,
    definitions: &[Option<&Definition>],
    parents: &mut [Vec<(u32, Span)>],
) {
    let name = |ty: u32| definitions[ty as usize].map_or("", |definition| &definition.spelling);
    let (mut open, mut done) = (vec![false; parents.len()], vec![false; parents.len()]);
    for start in 0..parents.len() as u32 {
        let mut stack = vec![(start, 0)];
        while let Some(&(ty, next)) = stack.last().filter(|_| !done[start as usize]) {
            open[ty as usize] = true;
            let Some(&(parent, span)) = parents[ty as usize].get(next) else {
                (open[ty as usize], done[ty as usize]) = (false, true);
                stack.pop();
                continue;
            };
            if open[parent as usize] {
                let cycle = stack.iter().map(|&(ty, _)| ty).skip_while(|&ty| ty != parent).chain([parent]);
                let cycle = cycle.map(name).collect::<Vec<_>>().join(" := ");
                let diagnostic = Diagnostic::error(format!("the type `{}` inherits from itself", name(ty)));
                input.out.push(diagnostic.at(span, "this parent closes the cycle").note(cycle));
                parents[ty as usize].remove(next);
                continue;
            }
            *stack.last_mut().expect("the type just read") = (ty, next + 1);
            if !done[parent as usize] {
                stack.push((parent, 0));
            }
        }
    }
}

/// Renumbers a graph under node 0 so that parents come first and each node's descendants lie close
/// together. Returns the old number of each node, and the children of each in the new numbers.
pub fn renumber(children: &[Vec<u32>]) -> (Vec<u32>, Vec<Vec<u32>>) {
    let (mut order, mut seen) = (Vec::with_capacity(children.len()), vec![false; children.len()]);
    let mut stack = vec![(0, children[0].iter().rev())];
    while let Some((node, rest)) = stack.last_mut() {
        match rest.find(|&&child| !std::mem::replace(&mut seen[child as usize], true)) {
            Some(&child) => stack.push((child, children[child as usize].iter().rev())),
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order.reverse();
    let mut numbers = vec![0; children.len()];
    (0..).zip(&order).for_each(|(new, &old)| numbers[old as usize] = new);
    let renamed = order
        .iter()
        .map(|&old| children[old as usize].iter().map(|&child| numbers[child as usize]).collect())
        .collect();
    (order, renamed)
}

/// The descendants of each node of a renumbered graph. Links that others imply are removed from `children`.
pub fn descendants(children: &mut [Vec<u32>]) -> (Table<Band>, Table<u64>) {
    let (mut bands, mut bits) = (vec![Band::default(); children.len()], Vec::new());
    for (node, children) in children.iter_mut().enumerate().rev() {
        let end = |&child: &u32| child as usize / 64 + bands[child as usize].words as usize;
        let (start, first) = (bits.len(), node / 64);
        let words = children.iter().map(end).max().unwrap_or(first + 1) - first;
        bits.resize(start + words, 0);
        let (earlier, own) = bits.split_at_mut(start);
        bitset::set(own, node % 64);
        children.sort_unstable();
        children.retain(|&child| {
            let (band, place) = (bands[child as usize], child as usize - first * 64);
            let direct = !bitset::has(own, place);
            if direct {
                bitset::unite(&mut own[place / 64..], &earlier[band.start as usize..][..band.words as usize]);
            }
            direct
        });
        bands[node] = Band { start: start as u32, words: words as u32 };
    }
    (bands.into(), bits.into())
}
