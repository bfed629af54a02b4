//! What a reader finds besides datums: comments, the errors that it has recovered from, and the `#lang`.

use alloc::vec::Vec;

use super::{Comment, Reader};
use crate::error::Error;
use crate::extension::Language;

impl Reader<'_> {
    /// The comments read since they were last taken or cleared, in order; see [`Feature::KeepComments`](crate::Feature::KeepComments).
    /// Those inside a datum come when it is complete.
    #[inline]
    pub fn comments(&self) -> &[Comment] {
        if self.state.holds_back_findings() {
            &[]
        } else {
            &self.state.machine.input.comments
        }
    }

    /// The errors that have been recovered from since they were last taken or cleared, in order. There are none
    /// unless [`Feature::Recover`](crate::Feature::Recover) is on. Those inside a datum come when it is complete.
    #[inline]
    pub fn errors(&self) -> &[Error] {
        if self.state.holds_back_findings() {
            &[]
        } else {
            &self.state.input.errors
        }
    }

    /// Drops what [`comments`](Reader::comments) and [`errors`](Reader::errors) give.
    #[inline]
    pub fn clear_findings(&mut self) {
        if !self.state.holds_back_findings() {
            self.state.machine.input.comments.clear();
            self.state.input.errors.clear();
        }
    }

    /// Removes and gives the [`comments`](Reader::comments).
    pub fn take_comments(&mut self) -> Vec<Comment> {
        let count = self.comments().len();
        if count == 0 {
            Vec::new()
        } else {
            self.state.machine.input.comments.drain(..count).collect()
        }
    }

    /// Removes and gives the [`errors`](Reader::errors).
    pub fn take_errors(&mut self) -> Vec<Error> {
        let errors = self.errors().to_vec();
        if !errors.is_empty() {
            self.state.input.errors.clear();
        }
        errors
    }

    /// The input's `#lang`, once it has been read.
    pub fn language(&self) -> Option<Language> {
        self.state.input.language.clone()
    }

    /// As [`language`](Reader::language), without a copy.
    pub fn language_ref(&self) -> Option<&Language> {
        self.state.input.language.as_ref()
    }
}
