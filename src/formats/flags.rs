//! The readers' messages for those who have no command line.
//!
//! Advice ends with its flags in brackets, as in `…; if they are metres, say so (--crs metres)`. The library and the
//! command line give a message whole. Only this file knows that form, and it leaves quoted text from a file alone.

use super::{Error, ImportReport};

/// Who reads the message.
#[derive(Clone, Copy)]
pub(crate) enum Audience {
    /// The import dialog, which has a control for each flag, and so keeps the advice.
    Dialog,
    /// Whoever gave this sort of file, such as "a map of roads", which no flag reaches.
    NoOptions(&'static str),
}

impl Audience {
    fn reword(self, message: &str) -> String {
        match (split(message), self) {
            (None, _) => message.into(),
            (Some([words, rest]), Self::Dialog) => words.to_owned() + &self.reword(rest),
            (Some([words, _]), Self::NoOptions(what)) => {
                let finding = words.rsplit_once("; ").map_or(words, |(finding, _advice)| finding);
                format!("{finding}; {what} is read with no options, so any change must be made in the file")
            }
        }
    }
}

/// What stands before the first flags, and after them.
fn split(message: &str) -> Option<[&str; 2]> {
    let is_unquoted = |&start: &usize| message[..start].matches('"').count().is_multiple_of(2);
    let starts = || message.match_indices(" (--").map(|(start, _)| start);
    // A cell such as 48°12'30" leaves the quotes uneven.
    let is_uneven = !is_unquoted(&message.len());
    let start = if is_uneven { starts().next() } else { starts().find(is_unquoted) }?;
    // A column's name in a flag may have brackets of its own.
    let mut depth = 0;
    let closes = |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    };
    Some([&message[..start], message[start + 1..].split_once(closes).map_or("", |(_, rest)| rest)])
}

impl Error {
    pub(crate) fn without_flags(self, audience: Audience) -> Self {
        Self { cause: audience.reword(&self.cause), ..self }
    }
}

impl ImportReport {
    pub(crate) fn drop_flags(&mut self, audience: Audience) {
        self.notes.iter_mut().for_each(|note| note.text = audience.reword(&note.text));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_go_and_the_words_of_a_file_stay() {
        for (message, plain) in [
            ("choose it (--column cost='Dig (£)'), or skip it (--skip-unknown)", "choose it, or skip it"),
            (
                "the id \"Hill (--old)\" is repeated; mend it (--skip-repeated)",
                "the id \"Hill (--old)\" is repeated; mend it",
            ),
            ("\"12'30\"\" is odd; say so (--crs degrees)", "\"12'30\"\" is odd; say so"),
        ] {
            assert_eq!(Audience::Dialog.reword(message), plain);
        }
        assert_eq!(
            Audience::NoOptions("a map").reword("it is at sea; swap the axes (--swap-axes)"),
            "it is at sea; a map is read with no options, so any change must be made in the file"
        );
    }
}
