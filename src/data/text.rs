//! Bringing the many ways to type a digit or a word to one form.

use std::borrow::Cow;

/// A cell without the spaces, invisible marks and guards against spreadsheets around its content.
pub(super) fn trimmed(cell: &str) -> &str {
    // Most cells are numbers, and need nothing.
    if let [b'0'..=b'9' | b'-', .., b'0'..=b'9'] = cell.as_bytes() {
        return cell;
    }
    let cell = cell.trim_matches(|letter: char| letter.is_whitespace() || is_invisible(letter));
    match cell.strip_prefix("=\"").and_then(|guarded| guarded.strip_suffix('"')) {
        Some(inner) => inner,
        None => cell.trim_matches('\''),
    }
}

fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{1a}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// The text with ASCII in place of other scripts' digits, signs and spaces.
pub(super) fn ascii_digits(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let shifted = |letter: char, from: char, to: u8| char::from(to + (letter as u32 - from as u32) as u8);
    let plain = |letter| match letter {
        '۰'..='۹' => shifted(letter, '۰', b'0'),
        '٠'..='٩' => shifted(letter, '٠', b'0'),
        '०'..='९' => shifted(letter, '०', b'0'),
        '！'..='～' => shifted(letter, '！', b'!'),
        '−' | '–' | '—' | '‐' | '‑' => '-',
        '٫' => '.',
        '٬' | '’' => '\'',
        '،' => ',',
        '٪' => '%',
        _ if letter.is_whitespace() => ' ',
        _ => letter,
    };
    text.chars().filter(|&letter| !is_invisible(letter)).map(plain).collect()
}

/// Lower case without accents, as the word lists are written.
pub(super) fn folded(text: &str) -> String {
    const ACCENTED: [(&str, char); 17] = [
        ("àáâãäåąă", 'a'),
        ("çćč", 'c'),
        ("èéêëęě", 'e'),
        ("ğ", 'g'),
        ("ìíîïı", 'i'),
        ("ł", 'l'),
        ("ñńň", 'n'),
        ("òóôõöøő", 'o'),
        ("ř", 'r'),
        ("śšşș", 's'),
        ("ţțť", 't'),
        ("ùúûüůű", 'u'),
        ("ý", 'y'),
        ("źżž", 'z'),
        ("ё", 'е'),
        ("يى", 'ی'),
        ("ك", 'ک'),
    ];
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let plain =
        |letter| ACCENTED.iter().find(|(forms, _)| forms.contains(letter)).map_or(letter, |entry| entry.1);
    let is_combining = |letter: &char| ('\u{300}'..='\u{36f}').contains(letter);
    ascii_digits(text)
        .chars()
        .flat_map(char::to_lowercase)
        .filter(|letter| !is_combining(letter))
        .map(plain)
        .collect()
}

/// Whether a header and the name that a user gave for it agree, but for case, accents and brackets.
pub(super) fn same_name(a: &str, b: &str) -> bool {
    let bare = |name: &str| folded(name.trim().trim_matches(['<', '>']));
    bare(a) == bare(b)
}

pub(super) fn count_digits(text: &str) -> usize {
    text.chars().filter(|letter| letter.is_numeric()).count()
}

/// A cell as a message shows it.
pub(super) fn quoted(cell: &str) -> String {
    const MOST_SHOWN: usize = 40;
    let shown: String = cell.chars().take(MOST_SHOWN).collect();
    format!("`{}{}`", shown.replace('\n', " "), if shown.len() < cell.len() { "..." } else { "" })
}

/// The first few of many items, for a message.
pub(super) fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST_LISTED: usize = 8;
    let items: Vec<String> = items.into_iter().collect();
    match items.split_at_checked(MOST_LISTED) {
        Some((first, rest)) if !rest.is_empty() => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}

/// "1 row" or "2 rows".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
