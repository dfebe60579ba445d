//! Untidy input, limits, and output that is cut short.

use std::fs;
use std::process::Command;

use crate::Sandbox;

/// A fixture, and a command in which `{}` stands for it.
const READERS: [(&str, &str); 18] = [
    ("parity.edtd", "count {} --size 9"),
    ("naturals.timbuk", "count {} --size 9"),
    ("plane.spec", "count {} --size 9"),
    ("brackets.cfg", "list {} --size 4"),
    ("cookbook.dtd", "sample {} --seed 1"),
    ("orders.xsd", "sample {} --seed 1"),
    ("playlist.rnc", "sample {} --seed 1"),
    ("sentence.tree", "expand {}"),
    ("doubling.fslp", "expand {}"),
    ("signals.rt", "share {}"),
    ("numbers.sets", "solve {}"),
    ("nested.mso", "query {} fixtures/sentence.tree"),
    ("letter-n.aut", "query {} fixtures/banana.txt"),
    ("banana.txt", "query -e query(x)=true {}"),
    ("petersen.gr", "query fixtures/spanning.mso {} --nth 7"),
    ("ferries.csv", "query fixtures/spanning.mso {} --min F --weights {}"),
    ("modules.dot", "query fixtures/independent.mso {}"),
    ("bipartite.cw", "query fixtures/independent.mso {}"),
];

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let sandbox = Sandbox::new();
    for (fixture, line) in READERS {
        let clean = sandbox.ok(&line.replace("{}", &format!("fixtures/{fixture}")));
        let text = sandbox.read(&format!("fixtures/{fixture}")).replace(r#" encoding="UTF-8""#, "");
        let utf16 = |order: fn(u16) -> [u8; 2]| {
            Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(order))
        };
        let windows = format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n"));
        let name = format!("größe und {}", fixture.to_uppercase());
        for bytes in [windows.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            fs::write(sandbox.0.path().join(&name), bytes).unwrap();
            assert_eq!(sandbox.ok(&line.replace("{}", &format!("'{name}'"))), clean, "{fixture}");
        }
    }
}

#[test]
fn a_legacy_encoding_is_read_only_where_it_is_declared() {
    let sandbox = Sandbox::new();
    let run = |name: &str, bytes: &[u8], line: &str| {
        fs::write(sandbox.0.path().join(name), bytes).unwrap();
        let run = sandbox.run(&format!("{line} {name}"), "");
        run.stdout + &run.stderr
    };
    assert_eq!(
        run(
            "a.xml",
            b"<?xml version='1.0' encoding='latin1'?><caf\xE9/>",
            "expand -q --format term"
        ),
        "café\n"
    );
    assert_eq!(
        run("a.dot", b"graph { charset=latin1; caf\xE9 }", "query -q -e query(v)=true"),
        "{\"v\":\"café\"}\n"
    );
    assert!(run("b.dot", b"graph { caf\xE9 }", "decompose").contains("not valid UTF-8"));
}

/// Runs the command in a shell, after `setup`.
#[cfg(unix)]
fn in_a_shell(sandbox: &Sandbox, setup: &str, line: &str) -> (Option<i32>, String) {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{setup}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_sylva")]);
    let output = shell.current_dir(&sandbox.0).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[cfg(target_os = "linux")]
#[test]
fn each_limit_is_a_quick_refusal_under_a_cap_of_two_gibibytes() {
    let sandbox = Sandbox::new();
    let doubled =
        |level: usize| format!("<!ENTITY e{level} '&e{0};&e{0};&e{0};&e{0};'>", level - 1);
    let laughs = format!(
        "<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e0 '{}'>{}]><a>&e30;</a>",
        "x".repeat(1 << 16),
        String::from_iter((1..=30).map(doubled))
    );
    sandbox.write("laughs.xml", &laughs);
    sandbox.write("deep.edtd", &format!("start a \n a -> {}", "(".repeat(100_000)));
    sandbox.write("huge.gr", "p tw 10000000 0");
    for (line, flag) in [
        ("sample fixtures/plane.spec --size 1G", "--max-size"),
        ("inspect deep.edtd", "--max-nesting"),
        ("validate laughs.xml", "--max-entity-bytes"),
        ("count --regex '(a|b)*a(a|b){40}b?' --size 99 --max-states 2K", "--max-states"),
        ("decompose huge.gr", "--max-memory"),
        ("generate dfa --states 500K --letters 2 --count", "--max-work"),
        ("generate dfa --states 1 --letters 900M --max-memory 1T --max-work 1P", "no more memory"),
    ] {
        let (status, message) = in_a_shell(&sandbox, "ulimit -v 2097152", line);
        assert!(status == Some(3) && message.contains(flag), "{line}: {status:?} {message}");
    }
}

/// A limit on the size of files stands in for the full disk.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_file_and_no_other() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.0.path().join("out")).unwrap();
    sandbox.write("out/00000000.tree", "old");
    let line = "sample fixtures/parity.edtd --size 2001 --samples 2 --out out --force";
    let (status, message) = in_a_shell(&sandbox, "trap '' XFSZ; ulimit -f 1", line);
    assert!(status == Some(2) && message.contains("cannot write"), "{message}");
    assert_eq!(
        (
            sandbox.read("out/00000000.tree"),
            sandbox.0.path().join("out").read_dir().unwrap().count()
        ),
        ("old".to_owned(), 1)
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_whole_files_and_no_temporary_one() {
    use std::os::unix::process::ExitStatusExt;

    // The signal comes at a random moment, at which a temporary file exists more often than not.
    for _ in 0..8 {
        let sandbox = Sandbox::new();
        let line = "sample fixtures/parity.edtd --size 5 --samples 1T --out out --threads 4";
        let mut child = sandbox.command(line).spawn().unwrap();
        let written = || {
            let entries = sandbox.0.path().join("out").read_dir().into_iter().flatten().flatten();
            Vec::from_iter(entries.map(|entry| entry.file_name().into_string().unwrap()))
        };
        while written().len() < 10 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        // A shell's background job ignores the interrupt, and the second signal is handled in the same way.
        let kill = format!("kill -INT {0}; kill -TERM {0} || true", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).output().unwrap().status.success());
        assert!(matches!(child.wait().unwrap().signal(), Some(libc::SIGINT | libc::SIGTERM)));
        for name in written() {
            assert!(!name.starts_with('.'), "{name} is left");
            assert_eq!(sandbox.read(&format!("out/{name}")), "a(a(a), a(a))\n");
        }
    }
}

#[test]
fn force_spares_every_file_that_an_input_includes() {
    let sandbox = Sandbox::new();
    let xsd =
        |body: &str| format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>{body}</schema>");
    let catalog = |body: &str| {
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{body}</catalog>")
    };
    sandbox.write("main.xsd", &xsd("<include schemaLocation='part.xsd'/>"));
    sandbox.write("part.xsd", &xsd("<element name='a' type='int'/>"));
    sandbox.write("main.rnc", "include 'part.rnc'");
    sandbox.write("part.rnc", "start = element a { empty }");
    sandbox.write("main.dtd", "<!ENTITY % part SYSTEM 'urn:part'> %part;");
    sandbox.write("part.dtd", "<!ELEMENT a EMPTY>");
    sandbox.write("first.xml", &catalog("<nextCatalog catalog='next.xml'/>"));
    sandbox.write("next.xml", &catalog("<system systemId='urn:part' uri='part.dtd'/><system systemId='urn:text' uri='part.xml'/>"));
    sandbox.write("main.xml", "<!DOCTYPE a [<!ENTITY part SYSTEM 'part.xml'>]><a>&part;</a>");
    sandbox.write("part.xml", "<b/>");
    sandbox.write("far.xml", "<!DOCTYPE a [<!ENTITY part SYSTEM 'urn:text'>]><a>&part;</a>");
    sandbox.write("Main.g4", "grammar Main; import Part; a: b;");
    sandbox.write("Part.g4", "grammar Part; b: 'b';");
    sandbox.write("00000000.xml", "<a/>");
    sandbox.write("list.dtd", "<!ELEMENT r (a*)><!ELEMENT a EMPTY>");
    sandbox.write("like.xml", "<!DOCTYPE r [<!ENTITY a SYSTEM '00000000.xml'>]><r>&a;</r>");
    sandbox.write("own.xml", "<!DOCTYPE b [<!ELEMENT b EMPTY><!ENTITY b SYSTEM 'part.xml'>]><b/>");
    sandbox.write(
        "typed.xsd",
        &format!("<!DOCTYPE schema SYSTEM 'part.dtd'>{}", xsd("<element name='a'/>")),
    );
    let mut cases = vec![
        ("sample list.dtd --like like.xml --out .", "00000000.xml"),
        // These two commands have no need to read the file.
        ("example own.xml -o part.xml", "part.xml"),
        ("example typed.xsd -o part.dtd", "part.dtd"),
        ("convert main.xsd --to rng -o part.xsd", "part.xsd"),
        ("inspect main.rnc --html part.rnc", "part.rnc"),
        ("example main.dtd --catalog first.xml -o part.dtd", "part.dtd"),
        ("example main.dtd --catalog first.xml -o next.xml", "next.xml"),
        ("convert far.xml --catalog first.xml --to fslp -o next.xml", "next.xml"),
        ("convert main.xml --to fslp -o part.xml", "part.xml"),
    ];
    #[cfg(unix)]
    {
        // The first sample's name is the file that the grammar's import leads to.
        let folder = sandbox.0.path();
        fs::rename(folder.join("Part.g4"), folder.join("00000000.txt")).unwrap();
        std::os::unix::fs::symlink("00000000.txt", folder.join("Part.g4")).unwrap();
        cases.push(("sample Main.g4 --out .", "00000000.txt"));
    }
    for (line, included) in cases {
        let before = sandbox.read(included);
        let run = sandbox.run(&format!("{line} --force"), "");
        assert!(run.status == 2 && run.stderr.contains("is an input"), "{line}: {}", run.stderr);
        assert_eq!(sandbox.read(included), before);
    }
}

#[test]
fn two_reports_cannot_share_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a.dtd", "<!ELEMENT a EMPTY>");
    sandbox.write("b.dtd", "<!ELEMENT a (a?)>");
    for (flags, complaint) in [
        ("--html report --sarif ./report", "the same file"),
        ("--out new --html new/report --sarif new/report", "the same file"),
        ("--out other --html other/only-new.xml", "name of a witness"),
    ] {
        let run = sandbox.run(&format!("compare a.dtd b.dtd {flags} --force"), "");
        assert!(run.status == 2 && run.stderr.contains(complaint), "{flags}: {}", run.stderr);
    }
    assert!(!sandbox.0.path().join("other").exists(), "it was refused before anything was written");
    #[cfg(unix)]
    {
        sandbox.ok("compare a.dtd a.dtd --html /dev/null --sarif /dev/null");
        std::os::unix::fs::symlink("page", sandbox.0.path().join("link")).unwrap();
        let run = sandbox.run("compare a.dtd a.dtd --html page --sarif link --force", "");
        assert!(run.status == 2 && sandbox.read("page").contains("<html"), "{}", run.stderr);
    }
}

#[test]
fn force_replaces_an_unparsed_entity() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.dtd",
        "<!NOTATION n SYSTEM 'n'><!ENTITY e SYSTEM 'page' NDATA n><!ELEMENT a EMPTY>",
    );
    sandbox.write("page", "old");
    sandbox.ok("example a.dtd -o page --force");
    assert!(sandbox.read("page").contains("<a/>"));
}

#[test]
fn man_pages_and_completions_cover_the_commands() {
    let sandbox = Sandbox::new();
    sandbox.ok("man --out man");
    assert!(
        sandbox.read("man/sylva.1").contains("decompose")
            && sandbox.read("man/sylva-generate.1").contains(r"\-\-letters")
    );
    assert!(sandbox.ok("completions fish").contains("max-children"));
}

#[test]
fn a_verdict_outlives_a_closed_pipe() {
    let sandbox = Sandbox::new();
    for line in [
        "compare fixtures/parity.edtd fixtures/parity4.edtd --size 9",
        "equal fixtures/sentence.tree fixtures/soup.xml",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            sandbox.command(line).stdout(writer).output().unwrap().status.code(),
            Some(1),
            "{line}"
        );
    }
}

#[test]
fn force_spares_an_input_and_keeps_permissions() {
    let sandbox = Sandbox::new();
    let graph = sandbox.read("fixtures/petersen.gr");
    let run = sandbox.run("decompose fixtures/petersen.gr -o ./fixtures/petersen.gr --force", "");
    assert_eq!((run.status, sandbox.read("fixtures/petersen.gr")), (2, graph), "{}", run.stderr);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let path = sandbox.0.path().join("own.td");
        sandbox.write("own.td", "");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        sandbox.ok("decompose fixtures/petersen.gr -o own.td --force");
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
fn a_document_gets_its_entities_from_its_own_tree_only() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.0.path().join("book")).unwrap();
    let dtd = "<!ENTITY mark '<b/>'> <!ATTLIST b k CDATA 'default'>";
    ["a.dtd", "book/a.dtd"].into_iter().for_each(|name| sandbox.write(name, dtd));
    sandbox.write("book/part.xml", "<c/>");
    let document = |dtd| {
        format!("<!DOCTYPE a SYSTEM '{dtd}' [<!ENTITY part SYSTEM 'part.xml'>]><a>&part;&mark;</a>")
    };
    sandbox.write("book/near.xml", &document("a.dtd"));
    sandbox.write("book/far.xml", &document("../a.dtd"));
    assert_eq!(sandbox.ok("expand book/near.xml"), "a(c, b)\n");
    assert_eq!(
        sandbox.ok(r#"query -e 'query(x) = not has_attr(x, "k");' book/near.xml --count"#),
        "3\n"
    );
    let run = sandbox.run("expand book/far.xml", "");
    assert!(run.status == 2 && run.stderr.contains("--allow-path"), "{}", run.stderr);
    assert_eq!(sandbox.ok("expand book/far.xml --allow-path ."), "a(c, b)\n");
    sandbox.write("plain.xml", "<!DOCTYPE a SYSTEM 'missing.dtd'><a/>");
    assert_eq!(sandbox.ok("expand plain.xml"), "a\n");
}

#[test]
fn a_language_of_huge_trees_is_not_called_empty() {
    let sandbox = Sandbox::new();
    let rules = String::from_iter((0..70).map(|at| format!("t{at} -> t{0}, t{0}\n", at + 1)));
    sandbox.write("huge.edtd", &format!("start t0\n{rules}t70 -> ()"));
    assert_eq!(sandbox.run("list huge.edtd", "").status, 3);
    assert!(sandbox.ok("inspect huge.edtd").contains("or more"));
}

#[test]
fn the_limit_on_work_stops_derivatives_that_multiply() {
    let sandbox = Sandbox::new();
    // Any of the a's so far can be the one that thirty more must follow.
    let tail = vec!["a"; 30].join(", ");
    sandbox
        .write("r.rnc", &format!("start = element r {{ a*, {tail} }} a = element a {{ empty }}"));
    sandbox.write("r.xml", &format!("<r>{}</r>", "<a/>".repeat(40)));
    sandbox.ok("validate r.rnc r.xml");
    assert_eq!(sandbox.run("validate r.rnc r.xml --max-work 5K", "").status, 3);
}

#[test]
fn odd_files_get_a_clear_word() {
    let sandbox = Sandbox::new();
    sandbox.write("Main.g4", "grammar Main; import Part; a: b;");
    fs::write(sandbox.0.path().join("Part.g4"), b"grammar Part;\nb: '\xff';").unwrap();
    assert!(sandbox.run("count Main.g4 --size 1", "").stderr.contains("Part.g4:2:5"));

    sandbox.write("escape.abnf", "a = \u{1b}");
    assert!(sandbox.run("count escape.abnf --size 1", "").stderr.contains(r"found `\u{1b}`"));

    sandbox.write("one.mso", "query(X) = card(X) = 1;");
    sandbox.write("gap.csv", "from,to,minutes\na,b,1\nBrae Point,,12.5");
    assert_eq!(sandbox.ok("query one.mso gap.csv --count"), "3\n");

    sandbox.write("word.txt", "banana");
    sandbox.write("empty.csv", "a,2\nn,");
    let run = sandbox.run("query one.mso word.txt --max X --weights empty.csv", "");
    assert!(run.stderr.contains("no weight in 1 of its rows"), "{}", run.stderr);
}

#[cfg(target_os = "linux")]
#[test]
fn force_spares_the_file_behind_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("a.dtd", "<!ELEMENT a EMPTY>");
    let mut call = sandbox.command("example - --from dtd --out a.dtd --force");
    call.stdin(fs::File::open(sandbox.0.path().join("a.dtd")).unwrap());
    assert_eq!(call.output().unwrap().status.code(), Some(2));
    assert_eq!(sandbox.read("a.dtd"), "<!ELEMENT a EMPTY>");
}
