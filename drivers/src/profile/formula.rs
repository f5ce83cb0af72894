//! Sums of products, such as `xzero - pt_off * xincr`.

use serde::Deserialize;
use std::collections::BTreeMap;

/// Each operand with the operator before it; the first has `+`.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Formula(Vec<(char, Operand)>);

#[derive(Debug, Clone, PartialEq)]
enum Operand {
    Number(f64),
    Name(String),
}

impl TryFrom<String> for Formula {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let wrong = || format!("`{text}` is no formula; put spaces between numbers, values and + - * /");
        let words: Vec<&str> = std::iter::once("+").chain(text.split_whitespace()).collect();
        let mut steps = Vec::new();
        for pair in words.chunks(2) {
            let [operator @ ("+" | "-" | "*" | "/"), word] = *pair else { return Err(wrong()) };
            let operand = match word.parse() {
                Ok(number) => Operand::Number(number),
                Err(_) if word.chars().all(|c| c.is_alphanumeric() || c == '_') => Operand::Name(word.into()),
                Err(_) => return Err(wrong()),
            };
            steps.push((char::from(operator.as_bytes()[0]), operand));
        }
        Ok(Self(steps))
    }
}

impl Formula {
    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter_map(|(_, operand)| if let Operand::Name(name) = operand { Some(name) } else { None })
    }

    /// `values` must have each of its names.
    pub(super) fn evaluate(&self, values: &BTreeMap<&str, f64>) -> f64 {
        let (mut sum, mut product) = (0.0, 0.0);
        for (operator, operand) in &self.0 {
            let value = match operand {
                Operand::Number(number) => *number,
                Operand::Name(name) => values[name.as_str()],
            };
            match operator {
                '*' => product *= value,
                '/' => product /= value,
                '-' => (sum, product) = (sum + product, -value),
                _ => (sum, product) = (sum + product, value),
            }
        }
        sum + product
    }
}
