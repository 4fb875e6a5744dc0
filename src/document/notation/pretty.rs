//! Writing RON for people to edit. Serde's compact text is parsed into a tree of brackets, which is then laid out.

use std::iter::Peekable;
use std::str::Chars;

use serde::Serialize;

use super::ron::options;

const LINE_WIDTH: usize = 120;
const INDENT: &str = "    ";

/// Leaves out every field that is `None`, and breaks a value into lines only where it is too wide for one.
pub fn to_pretty_ron(value: &impl Serialize) -> String {
    let compact = options().without_recursion_limit().to_string(value).expect("a description is plain data");
    let mut text = String::new();
    RonNode::parse(&mut compact.chars().peekable()).write_on_many_lines(&mut text, 0);
    text + "\n"
}

/// A value, with its field name or map key if it has one. In `shape: Box(size: 2)`, the `head` is `shape: Box(`, the
/// only item is `size: 2`, and the `closing_bracket` is `)`.
#[derive(Default)]
struct RonNode {
    head: String,
    has_key: bool,
    items: Vec<RonNode>,
    closing_bracket: Option<char>,
}

impl RonNode {
    /// Stops before the comma or bracket that follows the value.
    fn parse(input: &mut Peekable<Chars>) -> Self {
        let mut node = Self::default();
        while let Some(character) = input.next_if(|next| !",)]}".contains(*next)) {
            if !character.is_whitespace() {
                node.head.push(character);
            }
            match character {
                '"' => node.parse_rest_of_string(input),
                '(' | '[' | '{' => node.parse_items(input, character),
                ':' => {
                    node.has_key = true;
                    node.head.push(' ');
                }
                _ => {}
            }
        }
        // RON wraps raw text in `Some(...)` even where it can do without.
        if let Some(key) = node.head.strip_suffix("Some(").filter(|key| key.ends_with(": "))
            && let Some(inner) = node.items.pop()
        {
            return Self { head: format!("{key}{}", inner.head), has_key: true, ..inner };
        }
        node
    }

    fn parse_rest_of_string(&mut self, input: &mut Peekable<Chars>) {
        while let Some(character) = input.next() {
            self.head.push(character);
            match character {
                '\\' if input.peek() == Some(&'\'') => _ = self.head.pop(),
                '\\' => self.head.extend(input.next()),
                '"' => break,
                _ => {}
            }
        }
    }

    fn parse_items(&mut self, input: &mut Peekable<Chars>, opening_bracket: char) {
        while self.closing_bracket.is_none() {
            let item = Self::parse(input);
            let is_absent_field = opening_bracket == '(' && item.head.ends_with(": None");
            if !item.head.is_empty() && !is_absent_field {
                self.items.push(item);
            }
            let delimiter = input.next().unwrap_or(')');
            self.closing_bracket = (delimiter != ',').then_some(delimiter);
        }
    }

    /// The length on one line.
    fn width(&self) -> usize {
        self.head.len() + self.items.iter().map(|item| item.width() + ", ".len()).sum::<usize>()
    }

    /// A list of numbers or points stays on one line, however long it is.
    fn may_break(&self) -> bool {
        let has_keys = |node: &Self| node.items.iter().any(|item| item.has_key);
        has_keys(self) || self.items.iter().any(|item| item.head.ends_with('[') || has_keys(item))
    }

    fn write_on_one_line(&self, text: &mut String) {
        text.push_str(&self.head);
        for (index, item) in self.items.iter().enumerate() {
            text.push_str(if index > 0 { ", " } else { "" });
            item.write_on_one_line(text);
        }
        text.extend(self.closing_bracket);
    }

    fn write_on_many_lines(&self, text: &mut String, depth: usize) {
        let indent = INDENT.repeat(depth + 1);
        text.push_str(&self.head);
        for item in &self.items {
            text.extend(["\n", &indent]);
            if item.may_break() && indent.len() + item.width() >= LINE_WIDTH {
                item.write_on_many_lines(text, depth + 1);
            } else {
                item.write_on_one_line(text);
            }
            text.push(',');
        }
        text.extend(["\n", &INDENT.repeat(depth)]);
        text.extend(self.closing_bracket);
    }
}
