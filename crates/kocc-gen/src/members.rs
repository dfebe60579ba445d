//! The three kinds of [`Member`].

use crate::{Dfa, Koa, Member, Schema, dot};

impl Member for Dfa {
    fn is_minimal(&self) -> bool {
        // With an empty language, one state is left, and only its transitions can be too many.
        let minimal = self.minimized();
        minimal.state_count() == self.state_count()
            && minimal.transition_count() == self.transition_count()
    }

    fn to_dot(&self) -> String {
        dot::of_dfa(self)
    }
}

impl Member for Koa {
    fn is_minimal(&self) -> bool {
        self.minimized().state_count() == self.state_count()
    }

    fn to_dot(&self) -> String {
        dot::of_koa(self)
    }
}

impl Member for Schema {
    fn is_minimal(&self) -> bool {
        self.minimized() == *self
    }

    fn to_dot(&self) -> String {
        dot::of_schema(self)
    }
}
