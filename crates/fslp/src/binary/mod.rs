//! `.fslpb` files: the magic, a version byte, the coded tokens, and a CRC-32 of all that.
//!
//! A rule is written where it is first used. Every constant of `model` and `predictor` is part of version 1.

mod arithmetic;
mod model;
mod predictor;

use tree_core::{Context, Error, InputError, Limit};

use crate::layout::{Layout, Token};
use crate::{Builder, Fslp, Var};
use arithmetic::Coder;
use model::{Model, Symbol};

const MAGIC: &[u8] = b"\x89FSLP";
const VERSION: u8 = 1;
/// What one token can come to in the decoder's tables.
const TOKEN_BYTES: u64 = 100;

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let shift = |crc: u32, _| (crc >> 1) ^ (0xEDB8_8320 * (crc & 1));
    (!bytes.iter().fold(u32::MAX, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift)))
        .to_le_bytes()
}

/// ```
/// let context = tree_core::Context::default();
/// let grammar = fslp::Fslp::parse(&tree_core::Source::new("in", "start S \n S = f(a, b)"), &context)?;
/// let bytes = grammar.to_bytes();
/// assert_eq!(fslp::Fslp::from_bytes(&bytes, &context)?.to_string(), grammar.to_string());
/// assert!(fslp::Fslp::from_bytes(&bytes[..bytes.len() - 1], &context).is_err());
/// # Ok::<(), tree_core::Error>(())
/// ```
impl Fslp {
    /// The binary form, with the names of the labels. A symbol takes time logarithmic in the grammar.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (layout, mut model) = (Layout::new(self), Model::new(Coder::encoder()));
        let (mut numbers, mut defined) = (vec![None; self.rules.len()], 0);
        // Each rule that is being written, with the use that waits for it.
        let mut open = vec![(layout.tokens(self.start), None::<Token>)];
        while let Some((tokens, _)) = open.last_mut() {
            let token = tokens.next().or_else(|| {
                model.encode(Symbol::Token(Token::Close), &self.alphabet);
                let waiting @ (Token::Use(var) | Token::Apply(var)) = open.pop()?.1? else {
                    return None;
                };
                numbers[var.index()] = Some(defined);
                defined += 1;
                Some(waiting)
            });
            let symbol = match token {
                None => break,
                Some(token @ (Token::Use(var) | Token::Apply(var))) => {
                    match (numbers[var.index()], token) {
                        (None, _) => {
                            open.push((layout.tokens(var), Some(token)));
                            Symbol::Define
                        }
                        (Some(number), Token::Use(_)) => Symbol::Token(Token::Use(number)),
                        (Some(number), _) => Symbol::Token(Token::Apply(number)),
                    }
                }
                Some(Token::Open(label)) => Symbol::Token(Token::Open(label)),
                Some(Token::Hole) => Symbol::Token(Token::Hole),
                Some(Token::Close) => Symbol::Token(Token::Close),
            };
            model.encode(symbol, &self.alphabet);
        }
        let bytes = [MAGIC, &[VERSION], &model.into_coder().finish()].concat();
        [&bytes[..], &checksum(&bytes)].concat()
    }

    /// Reads what [`Fslp::to_bytes`] wrote, in the same time: the same rules, up to how rows are grouped.
    pub fn from_bytes(bytes: &[u8], context: &Context) -> Result<Self, Error> {
        let damaged = || Error::from(InputError::new("the file is cut short or damaged"));
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            return Err(if MAGIC.starts_with(bytes) {
                damaged()
            } else {
                InputError::new("this is no .fslpb file").into()
            });
        };
        let Some(([version, coded @ ..], sum)) = rest.split_last_chunk() else {
            return Err(damaged());
        };
        if *version > VERSION {
            let error = InputError::new(format!(
                "the file has format version {version}, and only {VERSION} is known"
            ));
            return Err(error.with_help("it is from a later release, or damaged").into());
        }
        if *version != VERSION || *sum != checksum(&bytes[..bytes.len() - sum.len()]) {
            return Err(damaged());
        }
        let (mut model, mut builder) = (Model::new(Coder::decoder(coded)), Builder::new());
        // `None` is the whole, and otherwise what began the bracket. With it, where its items start.
        let (mut open, mut items, mut rules) = (vec![(None, 0)], Vec::new(), Vec::<Var>::new());
        for count in 1.. {
            context.check(
                Limit::Memory,
                count * TOKEN_BYTES + model.name_bytes(),
                "this grammar",
            )?;
            match model.decode().ok_or_else(damaged)? {
                Symbol::Token(Token::Hole) => items.push(Var::HOLE),
                Symbol::Token(Token::Use(number)) => items.push(rules[number as usize]),
                Symbol::Token(Token::Close) => {
                    let (opening, from) = open.pop().ok_or_else(damaged)?;
                    let row = builder.concat(&items.split_off(from)).map_err(|_| damaged())?;
                    match opening {
                        Some(Symbol::Token(Token::Open(label))) => {
                            items.push(builder.root(label, row))
                        }
                        Some(Symbol::Token(Token::Apply(number))) => items.push(
                            builder.fill(rules[number as usize], row).map_err(|_| damaged())?,
                        ),
                        Some(_) => rules.push(row),
                        None => {
                            builder.alphabet = model.into_alphabet();
                            return Ok(builder
                                .finish(row)
                                .map_err(|_| damaged())?
                                .checked(context)?);
                        }
                    }
                }
                opening => open.push((Some(opening), items.len())),
            }
        }
        Err(damaged())
    }
}
