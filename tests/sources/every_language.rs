//! What holds for a script in any language.

use super::*;

/// The same few programs in one language.
struct Samples {
    extension: &'static str,
    /// Refuses example.org, and lower-cases the email.
    tidy: &'static str,
    /// Sets the email to the `word` of the library beside it.
    importing: &'static str,
    /// Has the word `WORD`.
    library: &'static str,
    test_file: &'static str,
    /// Has a syntax error on line 2, and the place that the message gives.
    malformed: (&'static str, &'static str),
    /// Raises `boom` on line 2.
    failing_at_the_top: &'static str,
    /// Prints `loading` at the top. Its hook raises `boom` on line 4.
    failing_in_a_hook: &'static str,
    endless: &'static str,
}

const JAVASCRIPT: Samples = Samples {
    extension: "js",
    tidy: r#"import { ConflictError } from "tenter-sdk";

export function before(ctx) {
  if (ctx.input.email.endsWith("@example.org")) throw new ConflictError("that domain is taken");
  ctx.input.email = ctx.input.email.toLowerCase();
}
"#,
    importing: "import { word } from './words.js';\nexport function before(ctx) { ctx.input.email = word; }",
    library: "export const word = 'WORD';",
    test_file: "main.test.js",
    malformed: ("let a;\nlet b = ;", "hooks/main.js:2:"),
    failing_at_the_top: "\nthrow new Error('boom');",
    failing_in_a_hook: "console.log('loading');\n\nexport function before() {\n  throw new Error('boom');\n}",
    endless: "for (;;);",
};

const TYPESCRIPT: Samples = Samples {
    extension: "ts",
    library: "export const word: string = 'WORD';",
    test_file: "main.test.ts",
    malformed: ("let a: number;\nlet b = ;", "hooks/main.ts:2:"),
    failing_in_a_hook: "interface A { a: 1 }\nconsole.log('loading');\nexport function before(): never {\n  throw new Error('boom');\n}",
    ..JAVASCRIPT
};

const PYTHON: Samples = Samples {
    extension: "py",
    tidy: r#"from tenter_sdk import Conflict, hook

@hook
def before(ctx):
    if ctx.input["email"].endswith("@example.org"):
        raise Conflict("that domain is taken")
    ctx.input["email"] = ctx.input["email"].lower()
"#,
    importing: "from tenter_sdk import hook\nfrom words import word\n@hook\ndef before(ctx): ctx.input['email'] = word",
    library: "word = 'WORD'",
    test_file: "test_main.py",
    malformed: ("a = 1\nb = = 2", "hooks/main.py:2:5"),
    failing_at_the_top: "\nraise ValueError('boom')",
    failing_in_a_hook: "from tenter_sdk import hook; print('loading')\n@hook\ndef before(ctx):\n    raise ValueError('boom')",
    endless: "import time\ntime.sleep(1000)",
};

const RUBY: Samples = Samples {
    extension: "rb",
    tidy: r#"Tenter.hook :before do |ctx|
  raise Tenter::Conflict, "that domain is taken" if ctx.input["email"].end_with?("@example.org")
  ctx.input["email"] = ctx.input["email"].downcase
end
"#,
    importing: "require_relative 'words'\nTenter.hook(:before) { |ctx| ctx.input['email'] = Words::TEXT }",
    library: "module Words\n  TEXT = 'WORD'\nend",
    test_file: "main_test.rb",
    malformed: ("a = 1\nb = = 2", "hooks/main.rb:2"),
    failing_at_the_top: "\nraise 'boom'",
    failing_in_a_hook: "puts 'loading'\n\nTenter.hook :before do |_ctx|\n  raise 'boom'\nend",
    endless: "loop {}",
};

const PHP: Samples = Samples {
    extension: "php",
    tidy: r#"<?php
Tenter\hook('before', function (Tenter\Context $ctx): void {
    if (str_ends_with($ctx->input['email'], '@example.org')) {
        throw new Tenter\Conflict('that domain is taken');
    }
    $ctx->input['email'] = strtolower($ctx->input['email']);
});
"#,
    importing: "<?php require __DIR__ . '/words.php';\nTenter\\hook('before', function ($ctx) { $ctx->input['email'] = TEXT; });",
    library: "<?php const TEXT = 'WORD';",
    test_file: "MainTest.php",
    malformed: ("<?php\n$b = = 2;", "hooks/main.php:2"),
    failing_at_the_top: "<?php\nthrow new Exception('boom');",
    failing_in_a_hook: "<?php\necho \"loading\\n\";\nTenter\\hook('before', function ($ctx) {\n    throw new Exception('boom');\n});",
    endless: "<?php while (true);",
};

const LUA: Samples = Samples {
    extension: "lua",
    tidy: r#"local tenter = require "tenter"

return {
  before = function(ctx)
    if ctx.input.email:find("@example%.org$") then error(tenter.conflict("that domain is taken")) end
    ctx.input.email = ctx.input.email:lower()
  end,
}
"#,
    importing: "local word = require 'words'\nreturn { before = function(ctx) ctx.input.email = word end }",
    library: "return 'WORD'",
    test_file: "main_spec.lua",
    malformed: ("local a\nlocal b = = 2", "hooks/main.lua:2"),
    failing_at_the_top: "\nerror('boom')",
    failing_in_a_hook: "print('loading')\nreturn {\n  before = function()\n    error('boom')\n  end,\n}",
    endless: "while true do end",
};

impl Samples {
    fn source(&self) -> String {
        format!("hooks/main.{}", self.extension)
    }

    fn app(&self, text: &str) -> App {
        people(&self.source(), text)
    }

    /// Whether `text` names this line of the source, in any language's way.
    #[track_caller]
    fn assert_names_line(&self, text: &str, line: u32) {
        let text = text.replace('\\', "");
        let source = self.source();
        let ways = [format!(":{line}"), format!("\", line {line}"), format!("({line})")];
        assert!(ways.iter().any(|way| text.contains(&format!("{source}{way}"))), "{text}");
    }
}

fn one_file_builds_offline_with_no_toolchain(samples: &Samples) {
    let app = samples.app(samples.tidy);
    app.stdout(&["build"]);
    std::fs::remove_file(app.path("hooks.wasm")).unwrap();

    std::fs::create_dir(app.path("bin")).unwrap();
    for tool in ["sh", "cat", "cmp", "cp", "dirname", "mkdir", "mv", "rm", "sed"] {
        let found = ["/bin", "/usr/bin"].map(|folder| format!("{folder}/{tool}"));
        let found = found.iter().find(|path| std::fs::exists(path).unwrap()).unwrap();
        std::os::unix::fs::symlink(found, app.path("bin").join(tool)).unwrap();
    }
    let mut build = app.command(&["build"]);
    build.env("PATH", app.path("bin"));
    for registry in ["CRATES", "NPM", "PYPI", "DEBIAN"] {
        build.env(format!("TENTER_{registry}_URL"), "no address");
    }
    output(build);

    std::fs::remove_dir_all(app.path("hooks")).unwrap();
    let server = app.serve();
    assert_eq!(stored(&server, "Kim@Example.com"), "kim@example.com");
    assert_eq!(
        create(&server, "a@example.org").error(409)["message"],
        "Conflict: that domain is taken"
    );
}

fn a_fault_is_named_by_the_authors_file_and_line(samples: &Samples) {
    let (malformed, place) = samples.malformed;
    assert_has(&refusal(&samples.app(malformed)), place);

    let refused = refusal(&samples.app(samples.failing_at_the_top));
    assert_has(&refused, "boom");
    samples.assert_names_line(&refused, 2);

    let app = samples.app(samples.failing_in_a_hook);
    assert_has(&app.run(&["build"]).stderr, "loading");
    let server = app.serve();
    let cause = server.cause(&create(&server, "kim").error(500));
    assert_has(&cause, "boom");
    samples.assert_names_line(&cause, 4);
    assert!(!server.log().contains("loading"));
}

fn top_level_code_that_never_ends_is_stopped(samples: &Samples) {
    let app = people_with(&samples.source(), "job_timeout_ms: 500");
    let refused = refusal(&app.file(&samples.source(), samples.endless));
    assert_has(&refused, "ran for more than 500 ms");
}

fn dev_follows_imports_and_an_edit_compiles_nothing(samples: &Samples) {
    let library = format!("hooks/words.{}", samples.extension);
    let app = samples.app(samples.importing).file(&library, samples.library.replace("WORD", "one"));
    let server = app.dev();
    assert_eq!(stored(&server, "kim"), "one");
    let count = |word| server.log().matches(word).count();
    let compilations = count("compiling");

    app.write(&format!("hooks/{}", samples.test_file), "not a program");
    assert!(server.reload(|app| app.write("resources/things.yaml", things(""))));
    assert_eq!(count("building"), 1);

    assert!(server.reload(|app| app.write(&library, samples.library.replace("WORD", "two"))));
    assert_eq!(stored(&server, "kim"), "two");
    assert_eq!(count("compiling"), compilations);

    app.write(&samples.source(), samples.malformed.0);
    server.logged(&[samples.malformed.1]);
    assert_eq!(stored(&server, "kim"), "two");
}

macro_rules! languages {
    ($($language:ident = $samples:ident,)*; $cases:tt) => {
        $(mod $language { languages!(@cases $samples $cases); })*
    };
    (@cases $samples:ident [$($case:ident,)*]) => {
        mod once {
            $(
                #[test]
                #[ignore = "tests/run adds this: it downloads an interpreter"]
                fn $case() { super::super::$case(&super::super::$samples) }
            )*
        }
    };
}

languages!(
    javascript = JAVASCRIPT,
    typescript = TYPESCRIPT,
    python = PYTHON,
    ruby = RUBY,
    php = PHP,
    lua = LUA,;
    [
        one_file_builds_offline_with_no_toolchain,
        a_fault_is_named_by_the_authors_file_and_line,
        top_level_code_that_never_ends_is_stopped,
        dev_follows_imports_and_an_edit_compiles_nothing,
    ]
);
