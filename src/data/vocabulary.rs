//! What a column's header says it holds.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::text::folded;

/// The kinds of price, the one to prefer first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Price {
    Adjusted,
    Close,
    Last,
    /// "Price", "rate" and the like.
    Plain,
    /// Beside a price, "value" is the turnover.
    Value,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Date,
    /// A word that heads dates in some files, and times of day or counters in others.
    Time,
    Ticker,
    Name,
    Price(Price),
    Return,
    /// Another figure about the same asset: open, high, volume, change and so on.
    Side,
    Unknown,
}

/// Words as `folded` leaves them. Of the roles that a header's words have, the first here counts,
/// so "previous close" is no close. Chinese, Japanese and Korean words are sought within a header.
const WORDS: [(Role, &str); 11] = [
    (
        Role::Date,
        "date dates data datum fecha tarih dato tanggal paivamaara дата تاریخ التاریخ ημερομηνία tradedate datetime \
         dtyyyymmdd yyyymmdd dt datadate caldt trddt trdmnt yyyymm timestamp datahora handelstag seance 日期 日付 年月日 날짜 일자",
    ),
    (
        Role::Time,
        "time day days dzien tag jour dia giorno period periode periodo week month year unix epoch zeit czas \
         timeopen timeclose время 时间 時間 日時",
    ),
    (
        Role::Side,
        "open opening opn first high highest hi low lowest lo max min volume volumes vol volumen turnover change chg pct \
         percent % bid ask prev previous pre preclose prevclose prior yesterday average avg vwap openint interest \
         trades shares dividend dividends split splits gains factor coefficient cap marketcap amount qty quantity \
         spread mcap mktcap supply opnprc hiprc loprc opnindex hiindex loindex dnshrtrd dnvaltrd dsmvosd dsmvtll adjprcnd \
         prcod prchd prcld cshtrd cshoc shrout openprc bidlo askhi tickvol flags ratio decimals mult nominal номинал \
         otwarcie otwarcia najwyzszy najnizszy maksymalny minimalny maks wolumen obrot obrotu obroty zmiana liczba \
         erster eroffnung eroffnungskurs hoch tief tageshoch tagestief hochstkurs tiefstkurs stuecke stucke umsatz vortag \
         ouverture ouv haut bas variation var veille apertura abertura maximo minimo maxima minima massimo \
         volumi variacao variacion anterior hoog laag hogsta lagsta oppning acilis yuksek dusuk hac hacim fark \
         pembukaan tertinggi terendah откр открытие открытия макс максимум мин минимум объем изм \
         اولین بازگشایی بیشترین کمترین حجم تعداد تغییر دیروز ارزش \
         开盘 開盤 最高 最低 前收 昨收 涨跌 漲跌 成交 交易量 换手 市值 因子 始値 高値 安値 出来高 前日 시가 고가 저가 거래량 변동 대비",
    ),
    (
        Role::Return,
        "return returns ret retx dretwd dretnd mretwd mretnd logret logreturn rendite rendement zwrot zwrotu доходность بازده 收益率",
    ),
    (
        Role::Price(Price::Adjusted),
        "adj adjusted adjclose adjprc adjprcwd ajustado ajuste aggiustata bereinigt bereinigter skorygowany скорр تعدیل \
         调整 复权 調整 수정",
    ),
    (
        Role::Price(Price::Close),
        "close closing closeprice clspric clsprc mclsprc clsindex prccd zamkniecie zamkniecia schluss schlusskurs schlusspreis cloture cierre \
         fechamento fech fecho chiusura slot slotkoers slutkurs stangning stangningskurs sluttkurs lukkekurs kapanis \
         zaro zaroar zaver inchidere penutupan закрытие закрытия закр پایانی اغلاق الإغلاق 收盘 收盤 收市 終値 종가",
    ),
    (
        Role::Price(Price::Last),
        "last ltp settle settlement ultimo ultima dernier zuletzt letzter ostatnio ostatni laatste senaste simdi \
         terakhir последняя посл آخرین 最新 현재가",
    ),
    (
        Role::Price(Price::Plain),
        "price prices prc px nav rate level kurs curs cena preis cours prix precio preco cotacao \
         prezzo koers fiyat harga цена курс قیمت السعر 价格 净值 価格 基準価額",
    ),
    (Role::Price(Price::Value), "value valor wartosc wert valeur valore значение"),
    (
        Role::Ticker,
        "ticker tic symbol symbole simbolo secid ric permno gvkey cusip sedol stkcd indexcd secucode code kod instrument тикер код نماد 代码 代碼 代號 コード 코드",
    ),
    (
        Role::Name,
        "name isin nazwa nom nombre nome security asset stock company название نام 名称 名稱 銘柄 종목",
    ),
];

/// Words that say nothing of which asset a price belongs to.
const PARTICLES: &str = "de di du of the am non unadjusted official daily obs شده";

/// Words that name no asset beside "volume" or "cap", though they do beside "price".
const EXTENTS: &str = "market mkt total traded trading circulating outstanding 24h";

/// Words for how much of an asset there is or was traded. None of them is a ticker.
const SIZES: &str = "volume volumes volumen volumi wolumen turnover marketcap mcap mktcap capitalization capitalisation supply \
    openint trades outstanding sply cnt umsatz obrot obroty hacim объем حجم 成交量 成交额 成交金额 总市值 流通市值 出来高 거래량";

/// What the first cell in a row of a tall header says of that row, the best row for names last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RowLabel {
    Metadata,
    Unknown,
    Codes,
    Names,
}

const ROW_LABELS: [(RowLabel, &str); 3] = [
    (
        RowLabel::Metadata,
        "currency curr ccy unit units frequency freq source sources publication published release released update \
         updated decimals multiplier scale magnitude type datatype collection seasonal adjustment note notes \
         footnotes comment observations wahrung einheit quelle frequenz devise unite moneda unidad \
         fuente waluta jednostka 单位 频率 来源 数据来源 更新时间",
    ),
    (RowLabel::Codes, "series code id identifier key ticker symbol mnemonic ric isin 指标id"),
    (RowLabel::Names, "name names title nazwa nom nombre nome titel 名称 指标名称"),
];

pub(super) fn row_label(cell: &str) -> RowLabel {
    let found = ROW_LABELS.iter().find(|(_, list)| has_word(cell, list));
    found.map_or(RowLabel::Unknown, |entry| entry.0)
}

/// Whether a header speaks of a volume, a market value or the like, and so of no price.
pub(super) fn is_size(header: &str) -> bool {
    has_word(header, SIZES)
        || (has_word(header, "market mkt mrkt")
            && has_word(header, "cap caps")
            && !has_word(header, "index weighted"))
        || (has_word(header, "traded") && has_word(header, "value shares quantity"))
        || (has_word(header, "open") && has_word(header, "interest"))
}

/// Beside a price this is a size. A portfolio has no other price.
pub(super) fn is_market_value(header: &str) -> bool {
    has_word(header, "market mkt") && has_word(header, "value val")
}

fn has_word(header: &str, list: &str) -> bool {
    words(header).iter().map(|(_, word)| folded(word)).any(|word| list.split(' ').any(|known| known == word))
}

static RANKS: LazyLock<HashMap<&str, usize>> = LazyLock::new(|| {
    let entries =
        WORDS.iter().enumerate().flat_map(|(rank, entry)| entry.1.split(' ').map(move |word| (word, rank)));
    entries.collect()
});

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Meaning {
    pub role: Role,
    /// The rest of the header, which may name an asset: `AAPL` in `AAPL.Close`.
    pub qualifier: String,
}

pub(super) fn role(header: &str) -> Role {
    meaning(header).role
}

pub(super) fn meaning(header: &str) -> Meaning {
    const LONGEST_HEADER: usize = 400;
    if header.len() > LONGEST_HEADER {
        return Meaning { role: Role::Unknown, qualifier: String::new() };
    }
    let mut best = WORDS.len();
    // From the start of the first unknown word to the end of the last.
    let mut unknown: Option<(usize, usize)> = None;
    for (start, word) in words(header) {
        let plain = folded(word);
        let is_numbering = start == 0 && word.len() == 1 && header[1..].starts_with(". ");
        match rank(&plain) {
            Some(rank) => best = best.min(rank),
            None if is_numbering || PARTICLES.split(' ').any(|particle| particle == plain) => {}
            None => unknown = Some((unknown.map_or(start, |span| span.0), start + word.len())),
        }
    }
    // A bracket after a known word holds a unit, as in `Close (USD)`.
    let is_unit = |start: usize| start > 1 && header[..start].ends_with(['(', '[', '（']);
    let qualifier = unknown.filter(|span| !is_unit(span.0)).map_or("", |(start, end)| &header[start..end]);
    let role = match WORDS.get(best).map_or(Role::Unknown, |entry| entry.0) {
        // High and low. Within a longer header these two letters are mostly part of a company's name.
        Role::Unknown if matches!(header, "高" | "低") => Role::Side,
        role => role,
    };
    let is_extent = role == Role::Side && words(qualifier).iter().all(|(_, word)| has_word(word, EXTENTS));
    Meaning { role, qualifier: if is_extent { String::new() } else { qualifier.to_owned() } }
}

fn rank(word: &str) -> Option<usize> {
    let is_unspaced = |text: &str| text.chars().any(|letter| letter >= '\u{3000}');
    RANKS.get(word).copied().or_else(|| {
        let within = RANKS.iter().filter(|(known, _)| is_unspaced(known) && word.contains(**known));
        is_unspaced(word).then(|| within.map(|(_, &rank)| rank).min())?
    })
}

/// The words of a header with their offsets. They end at punctuation and at the humps of `AdjClose`.
fn words(header: &str) -> Vec<(usize, &str)> {
    let mut spans: Vec<(usize, usize)> = Vec::new();
    let mut previous = ' ';
    for (offset, letter) in header.char_indices() {
        let end = offset + letter.len_utf8();
        let continues = previous.is_alphanumeric() && !(previous.is_lowercase() && letter.is_uppercase());
        match spans.last_mut() {
            Some(span) if letter.is_alphanumeric() && continues => span.1 = end,
            _ if letter.is_alphanumeric() || letter == '%' => spans.push((offset, end)),
            _ => {}
        }
        previous = letter;
    }
    spans.into_iter().map(|(start, end)| (start, &header[start..end])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_closes_from_what_resembles_them() {
        let cases = [
            (Role::Price(Price::Adjusted), "Adj Close**|adjClose|5. adjusted close|AAPL.Adjusted|調整後終値"),
            (
                Role::Price(Price::Close),
                "<CLOSE>|Close/Last|Kurs zamknięcia|Clôture|收盘价|قيمت پاياني|Kapanış",
            ),
            (Role::Side, "Prev Close|Adj. Open|Open Price|前收盘|Change %|Kurs otwarcia|高"),
            (Role::Unknown, "DCOILBRENTEU|1EUR|gold|"),
        ];
        for (expected, headers) in cases {
            headers.split('|').for_each(|header| assert_eq!(role(header), expected, "{header}"));
        }
    }

    #[test]
    fn finds_the_asset_in_a_header() {
        for (header, asset) in
            [("BRK.B.Close", "BRK.B"), ("('Close', 'KO')", "KO"), ("Close (USD)", ""), ("4. close", "")]
        {
            assert_eq!(meaning(header).qualifier, asset);
        }
    }
}
