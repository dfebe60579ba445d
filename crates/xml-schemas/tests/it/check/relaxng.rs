use xml_schemas::Kind;

use super::assert_rules;

#[test]
fn each_section_has_its_rule() {
    for (text, rules) in [
        ("start = element a { b* } b = element b { text } unused = unused", ""),
        ("datatypes d = 'relative' element a { empty }", "relax-ng-3"),
        ("element a { external 'b.rnc#c' }", "relax-ng-4.5"),
        ("element a { attribute xmlns { text }, xsd:nothing }", "relax-ng-4.16 relax-ng-4.16"),
        ("start = element a { empty } b = text b = empty", "relax-ng-4.17"),
        (
            "start = element a { b } unused = grammar { c = parent d }",
            "relax-ng-4.18 relax-ng-4.18 relax-ng-4.18",
        ),
        ("start = element a { b } b = b | text", "relax-ng-4.19"),
        ("element a { attribute b { element c { empty } } }", "relax-ng-7.1.1"),
        ("element a { (attribute b { text }, text)+ }", "relax-ng-7.1.2"),
        ("element a { list { text } }", "relax-ng-7.1.3"),
        ("element a { string - text }", "relax-ng-7.1.4"),
        ("start = text", "relax-ng-7.1.5"),
        (
            "element a { element b { string, string }, element c { attribute * { text } } }",
            "relax-ng-7.2 relax-ng-7.3",
        ),
        ("element a { element b { empty } & element b { text } }", "relax-ng-7.4"),
    ] {
        assert_rules(Kind::RelaxNgCompact, text, rules);
    }
}

#[test]
fn the_xml_syntax_is_checked_past_its_first_fault() {
    let text = "<grammar xmlns='http://relaxng.org/ns/structure/1.0' datatypeLibrary='urn:a#b'>
        <start><element name='a' colour='red'><choice/><ref name='b'/><ref name='c'/></element></start>
        <define name='b'/>
        <element/>
    </grammar>";
    let rules = "relax-ng-3 relax-ng-3 relax-ng-3 relax-ng-4.18 relax-ng-3 relax-ng-3";
    assert_rules(Kind::RelaxNg, text, rules);
}

#[test]
fn the_parameters_of_a_datatype_must_agree() {
    for (datatype, parameters, rules) in [
        ("int", "minInclusive='5' maxInclusive='5' pattern='.' pattern='5'", ""),
        ("byte", "minExclusive='1' maxExclusive='5' totalDigits='1'", ""),
        ("int", "minInclusive='5' maxInclusive='1'", "relax-ng-4.16"),
        ("date", "minExclusive='2000-01-01' maxInclusive='2000-01-01'", "relax-ng-4.16"),
        ("int", "minInclusive='1' minExclusive='5'", "relax-ng-4.16"),
        ("byte", "minInclusive='200'", "relax-ng-4.16"),
        ("string", "minLength='5' maxLength='1'", "relax-ng-4.16"),
        ("string", "length='5' minLength='1'", "relax-ng-4.16"),
        ("string", "maxLength='5' maxLength='1'", "relax-ng-4.16"),
        ("date", "explicitTimezone='required'", "relax-ng-4.16"),
        ("NMTOKENS", "maxLength='0'", "relax-ng-4.16"),
        ("decimal", "totalDigits='1' fractionDigits='2'", "relax-ng-4.16"),
    ] {
        let text = format!("element a {{ xsd:{datatype} {{ {parameters} }} }}");
        assert_rules(Kind::RelaxNgCompact, &text, rules);
    }
}

#[test]
fn the_compact_syntax_and_patterns_have_rules_that_loading_forgives() {
    for (text, rules) in [
        ("namespace p = 'u' [p:a = '1'] element (* - a) | b { (string - 'a') | 'b' }", ""),
        ("namespace xml = 'u' element r { empty }", "relax-ng-compact"),
        ("[q:a = '1'] element r { empty }", "relax-ng-compact"),
        ("element r { string - 'a' | 'b' }", "relax-ng-compact"),
        ("element r { list { string - 'a'* } }", "relax-ng-compact"),
        ("element * - a | b { empty }", "relax-ng-compact"),
        ("element r { xsd:string { pattern = '[a-c-e]' } }", "relax-ng-4.16"),
    ] {
        assert_rules(Kind::RelaxNgCompact, text, rules);
    }
}
