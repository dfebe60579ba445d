//! What the encoder and the decoder both know from the symbols so far.
//!
//! The symbols spell nested *rows* of items, where an item is a node, a hole or the use of a rule.
//! The history keeps the rows that are open, and a summary of each rule. From those it tells the
//! labels around the next item in the expanded forest, which are what predicts that item best. They
//! need not be exact: a wrong guess costs bits, as long as both sides make it.

use tree_core::Label;

use crate::formats::layout::Token;
use crate::hash::mix;

tree_core::id_type! {
    /// A rule of the file. Rules are numbered in the order in which their definitions end.
    pub(super) struct RuleId;
}

/// The unit that is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Token(Token<RuleId>),
    /// The right-hand side of a rule follows, then `Close`, and then the rule's first use.
    Define,
}

/// A label or none, as the number that is coded and hashed: 0, or the label's index plus one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct LabelCode(pub(super) u32);

impl LabelCode {
    pub(super) const NONE: Self = Self(0);

    pub(super) fn of(label: Label) -> Self {
        Self(label.index() as u32 + 1)
    }

    pub(super) fn label(self) -> Option<Label> {
        let index = self.0.checked_sub(1)?;
        Some(Label::new(index as usize))
    }
}

/// The labels of the two siblings before a place.
#[derive(Clone, Copy, Default)]
pub(super) struct Siblings {
    pub(super) last: LabelCode,
    pub(super) second_last: LabelCode,
}

/// The labels around a place.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) parent: LabelCode,
    pub(super) before: Siblings,
}

impl Place {
    /// This place, with `parent` if it has none yet.
    fn under(self, parent: LabelCode) -> Self {
        if self.parent == LabelCode::NONE { Self { parent, ..self } } else { self }
    }
}

/// What a row is the inside of.
#[derive(Clone, Copy, Default)]
pub(super) enum Bracket {
    /// The start's right-hand side, which is the whole file.
    #[default]
    Start,
    Definition,
    Node(Label),
    /// The filler of a context.
    Filler(RuleId),
}

/// What is known of a row so far. A finished definition's row is the summary of its rule.
#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub(super) bracket: Bracket,
    /// Where the next item would be.
    pub(super) place: Place,
    /// The label with which its first item begins.
    pub(super) first: LabelCode,
    pub(super) items: u32,
    /// The hash of its last item.
    pub(super) last_item: u64,
    /// Where its hole is. That has no parent if it is one of the row's own items.
    pub(super) hole: Option<Place>,
}

/// A finished item, as its row sees it.
struct Item {
    first: LabelCode,
    /// The siblings before the place after it.
    end: Siblings,
    hash: u64,
    hole: Option<Place>,
}

/// Keeps apart the hashes of items that have the same number.
#[derive(Clone, Copy)]
enum ItemKind {
    Rule = 1,
    Node = 2,
    /// What counts as the item before the first one of a filler.
    StartOfFiller = 3,
}

fn item_hash(kind: ItemKind, number: usize) -> u64 {
    mix(number as u64, kind as u64)
}

/// A rule whose definition has ended.
#[derive(Clone, Copy)]
pub(super) struct DefinedRule {
    pub(super) row: Row,
    /// Its position among the [rules that begin](History::rules_beginning_with) like it.
    pub(super) rank: u32,
}

pub(super) struct History {
    /// The rows that are open, the innermost last.
    open: Vec<Row>,
    rules: Vec<DefinedRule>,
    /// For each [`LabelCode`], the rules that begin with it.
    rules_by_first: Vec<Vec<RuleId>>,
    /// The rule whose definition the last symbol has ended.
    just_defined: Option<RuleId>,
}

impl History {
    pub(super) fn new() -> Self {
        Self {
            open: vec![Row::default()],
            rules: Vec::new(),
            rules_by_first: vec![Vec::new()],
            just_defined: None,
        }
    }

    /// The row of the next symbol, or `None` after the end of the file.
    pub(super) fn row(&self) -> Option<&Row> {
        self.open.last()
    }

    /// The row around that one.
    pub(super) fn outer_row(&self) -> Option<&Row> {
        self.open.iter().nth_back(1)
    }

    pub(super) fn rule(&self, rule: RuleId) -> &DefinedRule {
        &self.rules[rule.index()]
    }

    pub(super) fn just_defined(&self) -> Option<RuleId> {
        self.just_defined
    }

    /// The number of [`LabelCode`]s so far, that of no label included.
    pub(super) fn label_codes(&self) -> u32 {
        self.rules_by_first.len() as u32
    }

    /// Takes note of a new label, and returns its code.
    pub(super) fn add_label(&mut self) -> LabelCode {
        let code = LabelCode(self.label_codes());
        self.rules_by_first.push(Vec::new());
        code
    }

    pub(super) fn rules_beginning_with(&self, first: LabelCode) -> &[RuleId] {
        &self.rules_by_first[first.0 as usize]
    }

    /// Takes note of the next symbol. `None` if it cannot stand there.
    pub(super) fn record(&mut self, symbol: Symbol) -> Option<()> {
        self.just_defined = None;
        let outer = *self.open.last()?;
        match symbol {
            // A rule is defined where it is first used, so it has the surroundings of that use.
            Symbol::Define => self.open_row(Bracket::Definition, outer.place, outer.last_item),
            Symbol::Token(Token::Open(label)) => {
                let place = Place { parent: LabelCode::of(label), before: Siblings::default() };
                self.open_row(Bracket::Node(label), place, 0);
            }
            Symbol::Token(Token::Apply(rule)) => {
                let place = self.rule(rule).row.hole?.under(outer.place.parent);
                let last_item = item_hash(ItemKind::StartOfFiller, rule.index());
                self.open_row(Bracket::Filler(rule), place, last_item);
            }
            Symbol::Token(Token::Hole) => self.append(Item {
                first: LabelCode::NONE,
                end: Siblings::default(),
                hash: 0,
                hole: Some(Place { parent: LabelCode::NONE, ..outer.place }),
            })?,
            Symbol::Token(Token::Use(rule)) => self.append(self.item_of(rule))?,
            Symbol::Token(Token::Close) => self.close_row()?,
        }
        Some(())
    }

    fn item_of(&self, rule: RuleId) -> Item {
        let row = &self.rule(rule).row;
        let hash = item_hash(ItemKind::Rule, rule.index());
        Item { first: row.first, end: row.place.before, hash, hole: row.hole }
    }

    fn open_row(&mut self, bracket: Bracket, place: Place, last_item: u64) {
        self.open.push(Row { bracket, place, last_item, ..Row::default() });
    }

    fn close_row(&mut self) -> Option<()> {
        let row = self.open.pop()?;
        match row.bracket {
            Bracket::Start => {}
            Bracket::Definition => {
                let rule = RuleId::new(self.rules.len());
                let alike = &mut self.rules_by_first[row.first.0 as usize];
                self.rules.push(DefinedRule { row, rank: alike.len() as u32 });
                alike.push(rule);
                self.just_defined = Some(rule);
            }
            Bracket::Node(label) => {
                let code = LabelCode::of(label);
                let previous = self.open.last()?.place.before.last;
                self.append(Item {
                    first: code,
                    end: Siblings { last: code, second_last: previous },
                    hash: item_hash(ItemKind::Node, code.0 as usize),
                    hole: row.hole.map(|hole| hole.under(code)),
                })?;
            }
            Bracket::Filler(rule) => {
                let mut item = self.item_of(rule);
                // A context that ends in its hole ends as its filler does.
                if item.end.last == LabelCode::NONE {
                    item.end = row.place.before;
                }
                let parent_of_filler = item.hole?.parent;
                item.hole = row.hole.map(|hole| hole.under(parent_of_filler));
                self.append(item)?;
            }
        }
        Some(())
    }

    fn append(&mut self, item: Item) -> Option<()> {
        let row = self.open.last_mut()?;
        if row.items == 0 {
            row.first = item.first;
        }
        row.items = row.items.saturating_add(1);
        row.place.before = item.end;
        row.last_item = item.hash;
        row.hole = row.hole.or(item.hole);
        Some(())
    }
}
