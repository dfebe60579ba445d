//! What names may be about, and the values that suit each such topic.
//!
//! Hosts are in the domains that RFC 2606 reserves, addresses in the ranges for documentation, and
//! phone numbers in the ranges that North America and the United Kingdom keep for fiction.

/// One topic.
pub(super) struct Row {
    /// How names of this topic end, with commas between them and abbreviations spelled out.
    /// After `=` comes a whole name.
    pub(super) endings: &'static str,
    /// Templates of values, the best first. The later ones are for types that refuse it.
    pub(super) templates: &'static [&'static str],
    /// Whether so many things have such names that a type's name tells more.
    pub(super) is_vague: bool,
    /// Whether values should not repeat, as programs that read identifiers expect.
    pub(super) is_unique: bool,
}

const fn topic(endings: &'static str, templates: &'static [&'static str]) -> Row {
    Row { endings, templates, is_vague: false, is_unique: false }
}

const fn vague(endings: &'static str, templates: &'static [&'static str]) -> Row {
    Row { is_vague: true, ..topic(endings, templates) }
}

const fn unique(row: Row) -> Row {
    Row { is_unique: true, ..row }
}

pub(super) const DATE: &str = "{2015-2029}-{01-12}-{01-28}";
pub(super) const TIME: &str = "{06-21}:{00-59}:00";
pub(super) const ZONED_TIME: &str = "{06-21}:{00-59}:00Z";
pub(super) const DATE_TIME: &str = "{2015-2029}-{01-12}-{01-28}T{06-21}:{00-59}:{00-59}Z";
pub(super) const OFFSET_DATE_TIME: &str =
    "{2015-2029}-{01-12}-{01-28}T{06-21}:{00-59}:{00-59}+01:00";
pub(super) const LOCAL_DATE_TIME: &str = "{2015-2029}-{01-12}-{01-28}T{06-21}:{00-59}:{00-59}";
pub(super) const COMPACT_DATE: &str = "{2015-2029}{01-12}{01-28}";
pub(super) const YEAR: &str = "{1990-2029}";
pub(super) const URL: &str = "https://example.org/{word}|https://www.example.com/{word}/{word}\
    |https://example.net/{word}/{1-999}";
pub(super) const OID: &str = "2.999.{1-99}.{1-999}";
pub(super) const URN_OID: &str = "urn:oid:2.999.{1-99}.{1-999}";
pub(super) const UUID: &str = "{hex8}-{hex4}-4{hex3}-a{hex3}-{hex12}";
pub(super) const URN_UUID: &str = "urn:uuid:{hex8}-{hex4}-4{hex3}-a{hex3}-{hex12}";
pub(super) const LANGUAGE: &str = "en|en|en-GB|en-US|de|fr|fr-CA|es|ja|pt-BR|sv|nl";
const COUNTRY_NAME: &str = "Norway|Peru|Japan|Kenya|Canada|France|Germany|India|Brazil|Australia";
const COUNTRY_2: &str = "NO|PE|JP|KE|CA|FR|DE|IN|BR|AU|GB|US";
const COUNTRY_3: &str = "NOR|PER|JPN|KEN|CAN|FRA|DEU|IND|BRA|AUS|GBR|USA";
const COUNTRY_NUMBER: &str = "578|604|392|404|124|250|276|356|826|840";
const MONEY: &str = "{1-99}.{00-99}|{100-999}.{00-99}|{1000-9999}.00";

#[rustfmt::skip]
pub(super) const TOPICS: &[Row] = &[
    // People and organisations.
    topic("given, given name, first name, forename, middle name, names before key",
        &["{Given}"]),
    topic("family, family name, last name, surname, key name, maiden name, birth name",
        &["{Family}"]),
    topic("person, person name, personal name, pers name, full name, human name, author, \
        author name, creator, creator name, contributor, contributor name, editor, composer, \
        contact, contact name, patient name, customer name, employee name, developer name, \
        holder name, owner name, debtor name, sender name, recipient name, signatory name, \
        buyer name, seller name, member name, student name, contact details name, speaker, \
        string name, name part",
        &["{Given} {Family}", "{Family}"]),
    topic("honorific, salutation, name prefix, person title", &["Dr|Mr|Ms|Mx|Prof"]),
    topic("job title, occupation, position name",
        &["Engineer|Accountant|Nurse|Editor|Buyer|Analyst"]),
    topic("organization, organization name, company, company name, institution, institution name, \
        publisher, publisher name, manufacturer, manufacturer name, vendor, vendor name, \
        supplier name, party name, creditor name, agency, agency name, registration name, \
        corporate name, corp name, affiliation, issuer, bank name, institution id name",
        &["{Word} & {Word} Ltd|{Family} Trading|{Word} Institute|{Family} and Partners",
            "{Word} Ltd"]),
    topic("item name, product name, brand name, model name", &["{Word} {Word} {1-9}00", "{Word}"]),
    topic("department", &["Sales|Accounts|Research|Logistics|Support"]),
    topic("user, user name, user id, login, login name", &["{given}.{family}", "{given}"]),
    topic("password, passphrase", &["{word}-{word}-{10-99}"]),

    // Ways to reach them.
    topic("email, mail, email address, mail address, mailto, mailbox",
        &["{given}.{family}@example.org|{given}@example.com|{word}@example.net",
            "mailto:{given}@example.org"]),
    topic("phone, phone number, mobile, mobile number, cell phone, fax, fax number, telefax, \
        facsimile, telecom, phone no",
        &["+1-202-555-01{00-99}|+1-415-555-01{00-99}|+44-20-7946-0{000-999}",
            "+120255501{00-99}", "202-555-01{00-99}", "20255501{00-99}", "555-01{00-99}",
            "tel:+1-202-555-01{00-99}"]),
    topic("street, street name, road, road name, thoroughfare, thoroughfare name",
        &["{Word} Street|{Word} Road|{Word} Avenue|{Word} Lane"]),
    topic("=address, address line, address line line, street address, street address line, \
        postal address, home address, billing address, shipping address, delivery point",
        &["{1-199} {Word} Street|{1-199} {Word} Road|{1-199} {Word} Avenue"]),
    topic("building number, house number, floor, room, post box, postbox, po box", &["{1-120}"]),
    topic("building name", &["{Word} House"]),
    topic("postal code, post code, zip, zip code, postal zone, postcode code",
        &["{10000-99999}", "{1000-9999}"]),
    topic("city, city name, town, town name, locality, municipality, settlement, place name, \
        pub place, publisher loc, conf loc, town location name",
        &["Oslo|Lima|Kyoto|Nairobi|Toronto|Lyon|Hamburg|Pune|São Paulo|Perth|Leeds|Austin"]),
    topic("province, county, district, district name, address state, state province, \
        country subentity, country subdivision, country subdivision name, administrative area, \
        region name, state name",
        &["Ontario|Bavaria|Texas|Kerala|Victoria|Yorkshire", "ON|TX|CA|NY|WA"]),
    topic("state code, province code, country subentity code", &["ON|TX|CA|NY|WA"]),
    topic("country, country name, nationality",
        &[COUNTRY_NAME, COUNTRY_2, COUNTRY_3, COUNTRY_NUMBER]),
    topic("country code, country id", &[COUNTRY_2, COUNTRY_3, COUNTRY_NUMBER]),
    topic("lat, latitude, latitude degrees, minlat, maxlat",
        &["{0-69}.{0000-9999}|-{1-54}.{0000-9999}", "{0-69}"]),
    topic("lon, lng, longitude, longitude degrees, minlon, maxlon",
        &["{0-179}.{0000-9999}|-{1-179}.{0000-9999}", "{0-179}"]),
    topic("language, language code, language id, hreflang, locale, locale code, locale id, srclang",
        &[LANGUAGE, "eng|deu|fra|spa|jpn|swe"]),
    topic("time zone, tz",
        &["Europe/Oslo|America/Lima|Asia/Tokyo|UTC", "+01:00|-05:00|+09:00", "UTC"]),

    // Trade.
    topic("currency, currency code, currency id",
        &["EUR|USD|GBP|JPY|CHF|NOK|CAD|AUD", "978|840|826|392"]),
    topic("amount, price, cost, fee, salary, balance, subtotal, control sum", &[MONEY, "{1-999}"]),
    topic("quantity, count, transactions number", &["{1-20}"]),
    topic("rank, priority, level, colspan, rowspan, cols, rows, morerows", &["{1-4}"]),
    topic("percent, percentage", &["{1-25}|{1-99}|{1-24}.5", "0.{01-99}"]),
    topic("unit, unit name, uom, measure unit", &["kg|g|m|cm|mm|s|h|L|mg"]),
    topic("weight unit, mass unit", &["kg|g|lb"]),
    topic("length unit, width unit, height unit, distance unit", &["m|cm|mm|in"]),
    // The codes of UN/ECE Recommendation 20.
    topic("unit code", &["C62|H87|KGM|MTR|LTR"]),
    topic("weight unit code, weight measure unit code", &["KGM|GRM|TNE"]),
    topic("volume unit code, volume measure unit code", &["LTR|MTQ"]),
    topic("duration unit code, duration measure unit code", &["HUR|DAY|MIN"]),
    topic("iban, iban id",
        &["GB82WEST12345698765432|DE89370400440532013000|FR1420041010050500013M02606\
            |NL91ABNA0417164300|NO9386011117947|BE68539007547034"]),
    // A 0 in the eighth place marks a BIC for tests.
    topic("bic, bicfi, bic id, bic or bei, swift code",
        &["EXMPGB20|EXMPDEF0|EXMPFRP0XXX|EXMPNL20|EXMPUS30XXX"]),

    // Publishing.
    topic("title, subtitle, heading, headline, caption, subject, display name, =display",
        &["{Word} and {Word}|The {Word} {Word}|Notes on {Word}|A Study of {Word} and {Word}",
            "{Word}"]),
    topic("description, comment, note, remark, summary, abstract, documentation, instruction, \
        =text, =p, =para, information, narrative",
        &["{Word} {words} and {words}.|The {word} is near the {words}.", "{Words}"]),
    topic("isbn", &["9780306406157|9783161484100|9781861972712", "0306406152"]),
    topic("issn, issn l", &["1234-5679|0000-0019|2049-3630", "12345679"]),
    topic("doi", &["10.5555/{word}.{1000-9999}"]),
    topic("page, fpage, lpage, page number, =volume, =issue, volume number, issue number, edition",
        &["{1-240}"]),
    topic("color, color code, bgcolor",
        &["#1F77B4|#FF7F0E|#2CA02C|#D62728|#000000|#FFFFFF", "1F77B4|FF7F0E|2CA02C|D62728",
            "red|green|blue|black"]),
    topic("width, height, length, depth, size, weight", &["{1-400}", "{1-9}"]),

    // Time.
    topic("date, date issued, date created, date modified",
        &[DATE, DATE_TIME, LOCAL_DATE_TIME, COMPACT_DATE, YEAR]),
    topic("birth date, date birth, birthday, dob, birth time",
        &["{1940-2010}-{01-12}-{01-28}", "{1940-2010}-{01-12}-{01-28}T00:00:00Z",
            "{1940-2010}{01-12}{01-28}"]),
    topic("date time, timestamp", &[DATE_TIME, OFFSET_DATE_TIME, LOCAL_DATE_TIME]),
    topic("=time, start time, end time", &[TIME, DATE_TIME, LOCAL_DATE_TIME]),
    topic("year", &[YEAR]),
    topic("month", &["{1-12}", "{01-12}"]),
    topic("day", &["{1-28}", "{01-28}"]),
    topic("hour", &["{0-23}"]),
    topic("minute, second", &["{0-59}"]),
    topic("age", &["{1-90}"]),

    // Computing.
    topic("url, uri, href, src, link, website, homepage, web page, web address, url address, \
        uri id, endpoint, namespace, =base, schema location, xlink role, xlink arcrole",
        &[URL, "jdbc:h2:mem:{word}"]),
    topic("xlink type", &["simple"]),
    topic("xlink show", &["new|replace|embed"]),
    topic("xlink actuate", &["onLoad|onRequest"]),
    topic("url pattern", &["/{word}/*|/{word}|*.{word}"]),
    topic("host, host name, =domain, domain name, server name, fqdn",
        &["{word}.example.org|{word}.example.com"]),
    topic("ip, ip address, ipv address, ip v address",
        &["192.0.2.{1-254}|198.51.100.{1-254}", "2001:db8::{hex4}"]),
    topic("mac, mac address", &["00:00:5e:00:53:{hex2}"]),
    topic("port, port number", &["80|443|5432|8080|8443"]),
    topic("file, file name, fileref", &["{word}.txt|{word}.png|{word}-{1-99}.pdf"]),
    topic("path, directory, folder", &["/{word}/{word}", "{word}/{word}"]),
    topic("icon, image, logo", &["images/{word}.png"]),
    topic("mime, mime type, mime code, media type, content type",
        &["text/plain|text/html|application/pdf|application/xml|application/json|image/png"]),
    topic("encoding, charset, character set, character set code, encoding code",
        &["UTF-8|UTF-8|UTF-16|ISO-8859-1"]),
    topic("version, version id, version number, revision",
        &["{1-4}.{0-9}|{1-4}.{0-9}.{0-20}", "{1-4}.{0-9}", "{1-9}"]),
    topic("class name, qualified class, java type, servlet class, filter class, listener class, \
        handler class, main class, exception type, interface",
        &["org.example.{word}.{Word}{Word}"]),
    topic("group id, package name", &["org.example.{word}", "{1-999}"]),
    unique(topic("uuid, guid, uetr", &[UUID, URN_UUID])),
    topic("oid", &[OID, URN_OID]),
    topic("checksum, hash, digest, sha", &["{hex64}", "{hex40}", "{hex32}"]),

    // Names that say little.
    vague("name", &["{Word}{Word}|{Word}", "{word}"]),
    unique(vague("id, key, ref, reference",
        &["{word}-{1000-999999}", "{word}{100-9999}", "{1000-999999}", "{1-99}"])),
    vague("code", &["{word}", "A{10-99}|B{10-99}|C{10-99}", "{1-999}"]),
    vague("number", &["{1-999}"]),
    vague("type, kind, class, category, role, status, mode, style, format, label, keyword",
        &["{word}"]),
];

/// Abbreviations and other spellings, many of them from ISO 20022, with the words of the table.
#[rustfmt::skip]
pub(super) const SPELLINGS: &[(&str, &str)] = &[
    ("addr", "address"), ("adr", "address"), ("amt", "amount"), ("bldg", "building"),
    ("bx", "box"), ("ccy", "currency"), ("cd", "code"), ("cdtr", "creditor"), ("colour", "color"),
    ("ctct", "contact"), ("ctrl", "control"), ("ctry", "country"), ("dbtr", "debtor"),
    ("dept", "department"), ("desc", "description"), ("dstrct", "district"), ("dtls", "details"),
    ("dt", "date"), ("dvsn", "division"), ("flr", "floor"), ("frst", "first"), ("gvn", "given"),
    ("identification", "id"), ("identifier", "id"), ("inf", "information"),
    ("instn", "institution"), ("issr", "issuer"), ("lang", "language"), ("lctn", "location"),
    ("mob", "mobile"), ("nb", "number"), ("nbr", "number"), ("nm", "name"), ("nr", "number"),
    ("num", "number"), ("org", "organization"), ("organisation", "organization"),
    ("pct", "percent"), ("pctg", "percent"), ("phne", "phone"), ("pric", "price"),
    ("prvc", "province"), ("pst", "post"), ("pstl", "postal"), ("pty", "party"),
    ("qty", "quantity"), ("strt", "street"), ("tel", "phone"), ("telephone", "phone"),
    ("titl", "title"), ("tm", "time"), ("twn", "town"), ("txs", "transactions"),
    ("val", "value"), ("vrsn", "version"), ("yr", "year"),
];

#[cfg(test)]
mod tests {
    use tree_core::HashSet;

    use super::super::template::expand;
    use super::TOPICS;
    use crate::value_rng::ValueRng;

    #[test]
    fn every_template_expands_fully() {
        let templates = TOPICS.iter().flat_map(|row| row.templates);
        for alternative in templates.flat_map(|template| template.split('|')) {
            let text = expand(alternative, &mut ValueRng::new(0));
            assert!(!text.is_empty() && !text.contains(['{', '}']), "{alternative}");
        }
    }

    #[test]
    fn no_ending_has_two_topics() {
        let mut seen = HashSet::default();
        for row in TOPICS {
            let own: HashSet<String> = row.endings.split(',').map(|e| e.replace(' ', "")).collect();
            for ending in own {
                assert!(seen.insert(ending.clone()), "{ending}");
            }
        }
    }
}
