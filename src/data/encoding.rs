//! From bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1254, WINDOWS_1256,
};

use super::date::Fields;
use super::number;
use super::remarks::Remarks;
use super::vocabulary::{self, Role};
use crate::{Error, Result};

/// The text of any file, without its byte-order mark. Where it is not Unicode, the name of the code
/// page comes with it: that is a guess, which the user should hear of.
pub(crate) fn decode_text(bytes: Vec<u8>) -> (String, Option<&'static str>) {
    decode_as(bytes, None)
}

/// `named` is the user's choice, which counts for files that are not Unicode.
pub(super) fn decode(bytes: Vec<u8>, named: Option<&str>, remarks: &mut Remarks) -> Result<String> {
    let (text, guessed) = decode_as(bytes, named.map(by_name).transpose()?);
    if let Some(name) = guessed {
        remarks.note(format!("the text is taken to be {name}; if names look wrong, pass --encoding"));
    }
    Ok(text)
}

fn decode_as(bytes: Vec<u8>, named: Option<&'static Encoding>) -> (String, Option<&'static str>) {
    if let Some(encoding) = Encoding::for_bom(&bytes).map(|found| found.0).or_else(|| unmarked_utf16(&bytes))
    {
        return (encoding.decode(&bytes).0.into_owned(), None);
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return (text, None),
        Err(error) => error.into_bytes(),
    };
    let encoding = named.unwrap_or_else(|| guess(&bytes));
    (encoding.decode(&bytes).0.into_owned(), named.is_none().then(|| encoding.name()))
}

fn by_name(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| {
        Error::input(format!("--encoding `{name}` is not known. Try one like windows-1250, gbk or shift_jis"))
    })
}

/// Digits in UTF-16 have a zero for one of their two bytes.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(1000);
    let is_mostly_zero = |side: usize| 2 * pairs().filter(|pair| pair[side] == 0).count() > pairs().count();
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// One line of headers is little for a detector to go on, so a code page under which more cells make
/// sense overrules it.
fn guess(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE_BYTES: usize = 1 << 14;
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let detected = detector.guess(None, Utf8Detection::Deny);

    let makes_sense = |cell: &&str| {
        !cell.is_ascii()
            && (number::is_number(cell)
                || Fields::parse(cell).is_some()
                || vocabulary::role(cell) != Role::Unknown)
    };
    let sense = |encoding: &&'static Encoding| {
        encoding.decode(&sample).0.split([',', ';', '\t', '|', '"', '\r', '\n']).filter(makes_sense).count()
    };
    let rivals =
        [BIG5, EUC_KR, SHIFT_JIS, GBK, WINDOWS_1256, WINDOWS_1254, WINDOWS_1251, WINDOWS_1250, WINDOWS_1252];
    // Of equals, the last wins.
    rivals.into_iter().chain([detected]).max_by_key(sense).unwrap_or(detected)
}
