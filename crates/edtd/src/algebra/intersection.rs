//! The product of two schemas, built on the fly.

use tree_core::automata::{Dfa, Regex, StateId};
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

use super::blocks::{Pair, Split};
use crate::{Content, Edtd, EdtdBuilder, TypeId};
use tree_core::automata::Matcher;

const WHAT: &str = "intersecting the schemas";

/// Both are trimmed.
pub(super) fn product(first: &Edtd, second: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
    let mut product =
        Product { pair: Pair::new([first, second]), types: IndexSet::default(), context, bytes: 0 };
    let partners = product.pair.by_label(second.starts());
    for &a in first.starts() {
        product.types.extend(partners.get(&first.label(a)).into_iter().flatten().map(|&b| [a, b]));
    }
    let starts = (0..product.types.len()).map(TypeId::new);
    let (mut builder, mut known) = (EdtdBuilder::new(), HashMap::default());
    for next in 0.. {
        let Some(&[a, b]) = product.types.get_index(next) else { break };
        context.check(Limit::States, product.types.len() as u64, WHAT)?;
        let key = [first.content_id(a), second.content_id(b)];
        let content = match known.get(&key) {
            Some(&content) => content,
            None => builder.add_content(product.content([first.content(a), second.content(b)])?),
        };
        known.insert(key, content);
        let ty = builder.add_type(first.type_name(a), first.label_name(a));
        builder.set_content(ty, content);
    }
    Ok(builder.build().with_starts(starts).reduced())
}

struct Product<'a> {
    pair: Pair<'a>,
    types: IndexSet<[TypeId; 2]>,
    context: &'a Context,
    bytes: u64,
}

impl Product<'_> {
    fn content(&mut self, contents: [&Content; 2]) -> Result<Content, LimitError> {
        match (self.pair.split(contents), contents[0]) {
            (Split::Alike, Content::Regex(regex)) => {
                let partners = self.pair.by_label(&contents[1].types());
                let paired = |a| {
                    Regex::symbol(TypeId::new(
                        self.types.insert_full([a, partners[&self.pair.label(0, a)][0]]).0,
                    ))
                };
                Ok(regex.substitute(paired).into())
            }
            (Split::Blocks(blocks), _) => {
                let mut parts = Vec::new();
                for [a, b] in &blocks {
                    parts.push(match self.content([a, b])? {
                        Content::Regex(regex) => regex,
                        Content::Dfa(dfa) => dfa.minimized().to_regex(self.context)?,
                    });
                }
                let all = Regex::interleave(parts);
                Ok(if contents.iter().all(|content| content.is_nullable()) {
                    all.optional()
                } else {
                    all
                }
                .into())
            }
            _ => self.automaton(contents).map(Content::from),
        }
    }

    fn automaton(&mut self, contents: [&Content; 2]) -> Result<Dfa<TypeId>, LimitError> {
        let mut matchers = [contents[0].matcher(self.context)?, contents[1].matcher(self.context)?];
        let start = matchers.each_ref().map(Matcher::start);
        let mut seconds = Vec::new();
        let dfa = Dfa::from_subsets([start], self.context, |threads: &[[StateId; 2]], out| {
            for &[p, q] in threads {
                seconds.clear();
                matchers[1].moves(
                    q,
                    |_| true,
                    |b, to| seconds.push((self.pair.label(1, b), b, to)),
                );
                seconds.sort_unstable();
                matchers[0].moves(
                    p,
                    |_| true,
                    |a, target| {
                        let label = self.pair.label(0, a);
                        let from = seconds.partition_point(|step| step.0 < label);
                        for &(_, b, to) in seconds[from..].iter().take_while(|step| step.0 == label)
                        {
                            out.push((TypeId::new(self.types.insert_full([a, b]).0), [target, to]));
                        }
                    },
                );
            }
            Ok(threads.iter().any(|&[p, q]| matchers[0].is_final(p) && matchers[1].is_final(q)))
        })?;
        self.bytes += 32 * dfa.edges().count() as u64;
        self.context.check(Limit::Memory, self.bytes, WHAT)?;
        Ok(dfa)
    }
}
