//! Rust source as words and marks, without its comments, literals and test code.

pub fn tokens(source: &str) -> Vec<&str> {
    let (mut all, mut rest) = (Vec::new(), source.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = comment_or_literal(rest).unwrap_or_else(|| {
            let length = match rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()) {
                0 if rest.starts_with("::") => 2,
                0 => first.len_utf8(),
                word => word,
            };
            all.push(&rest[..length]);
            length
        });
        rest = rest[length..].trim_start();
    }
    without_test_code(&all)
}

pub fn is_word(token: &str) -> bool {
    token.starts_with(is_in_word)
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The length of the one that `text` begins with.
fn comment_or_literal(text: &str) -> Option<usize> {
    let past = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let raw = text.strip_prefix('r').or(text.strip_prefix("br"));
    if let Some((hashes, content)) = raw.and_then(|raw| raw.split_once('"'))
        && hashes.chars().all(|mark| mark == '#')
    {
        return Some(past(text.len() - content.len(), &format!("\"{hashes}")));
    }
    let mut letters = text.chars();
    match (letters.next()?, letters.next()?, letters.next()) {
        ('/', '/', _) => Some(past(2, "\n")),
        ('/', '*', _) => Some(past(2, "*/")),
        ('\'', '\\', _) => Some(past(3, "'")),
        ('\'', letter, Some('\'')) => Some(2 + letter.len_utf8()),
        ('"', ..) => {
            let mut at = 1;
            while text.as_bytes()[at] != b'"' {
                at += if text.as_bytes()[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        _ => None,
    }
}

fn without_test_code<'a>(mut rest: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    while let [first, others @ ..] = rest {
        rest = match rest.strip_prefix(&["#", "[", "cfg", "(", "test", ")", "]"]) {
            Some(item) => &item[item_length(item)..],
            None => {
                kept.push(*first);
                others
            }
        };
    }
    kept
}

/// An item ends with its semicolon or its block, and at the latest with whatever holds it.
fn item_length(tokens: &[&str]) -> usize {
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate() {
        match (*token, depth) {
            (";", 0) | ("}", 1) => return at + 1,
            (")" | "]" | "}", 0) => return at,
            ("(" | "[" | "{", _) => depth += 1,
            (")" | "]" | "}", _) => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}
