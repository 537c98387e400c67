//! Each interpreter's standard library, and the places where ordinary code could meet a trap.

mod once {
    use super::super::*;

    /// The HMAC-SHA-256 of `text` under `key` starts so.
    const MAC: &str = "6afa9046";

    /// The app's hook evaluates the case whose number is the email. `program` has `CASES` in place of a
    /// list of functions, and `function` has `BODY`.
    #[track_caller]
    fn assert_gives(
        app: App,
        source: &str,
        program: &str,
        function: &str,
        cases: &[(&str, &str)],
    ) -> Server {
        let functions: Vec<_> =
            cases.iter().map(|(body, _)| function.replace("BODY", body)).collect();
        app.write(source, program.replace("CASES", &functions.join(",\n")));
        app.stdout(&["build"]);

        let server = app.serve();
        for (number, (body, expected)) in cases.iter().enumerate() {
            let given = stored(&server, &number.to_string());
            assert!(given.contains(expected), "{body} gave {given}");
        }
        server
    }

    fn app(source: &str) -> App {
        people_with(source, "timeout_ms: 20000")
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn javascript() {
        let program = "const cases = [CASES];
            const down = (n) => (n ? 1 + down(n - 1) : 0);
            export function before(ctx) {
                try { ctx.input.email = String(cases[ctx.input.email]()); } catch (error) { ctx.input.email = error.name; }
            }";
        let cases = [
            ("down(1000)", "1000"),
            ("down(1e6)", "RangeError"),
            ("JSON.parse('['.repeat(1e5))", "RangeError"),
            ("JSON.stringify(Array(2e4).fill().reduce((inner) => [inner], []))", "RangeError"),
            ("'🦀'.slice(0, 1)", "\u{fffd}"),
        ];
        assert_gives(app("main.js"), "main.js", program, "() => BODY", &cases);
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn lua() {
        let program = "local crypto, encoding = require 'tenter.crypto', require 'tenter.encoding'
            local regex, time, unicode = require 'tenter.regex', require 'tenter.time', require 'tenter.unicode'
            require 'library'
            local cases = { CASES }
            return { before = function(ctx)
                ctx.input.email = tostring(select(2, pcall(cases[ctx.input.email + 1])))
            end }";
        let cases = [
            ("return encoding.hex(crypto.hmac('sha256', 'key', 'text'))", MAC),
            ("return unicode.upper('straße é')", "STRASSE É"),
            (r"return regex.new([[\p{Lu}+]]):match('abÉTé')", "ÉT"),
            ("return time.format(time.parse('2040-01-01T01:00:00+01:00'))", "2040-01-01T00:00:00Z"),
            ("return require 'library'", "vendored"),
            ("return coroutine.wrap(function() pcall(coroutine.yield, 'across') end)()", "across"),
            (
                "local seen; pcall(function()
                     local _ <close> = setmetatable({}, { __close = function(_, why) seen = why end }); error('closed')
                 end); return seen",
                "closed",
            ),
            ("local function down() return 1 + down() end; return down()", "stack overflow"),
            ("local function down() return string.gsub('a', 'a', down) end; return down()", "stack overflow"),
        ];
        let app = app("main.lua").file("lua_modules/library.lua", "return 'vendored'");
        assert_gives(app, "main.lua", program, "function() BODY end", &cases);
    }

    #[test]
    #[ignore = "tests/run adds this: it downloads an interpreter"]
    fn ruby() {
        let program = "%w[base64 openssl time library].each { |name| require name }
            OpenSSL::Random.random_bytes(8)
            def nest(depth) = depth.zero? ? raise('bottom') : [1].each_slice(1) { nest(depth - 1) }
            def down = 1 + down
            LIST = [CASES]
            Tenter.hook :before do |ctx|
              ctx.input['email'] = LIST[ctx.input['email'].to_i].call.to_s
            rescue StandardError, SystemStackError => error
              ctx.input['email'] = error.message
            end";
        let cases = [
            ("Base64.strict_encode64(OpenSSL::Random.random_bytes(16))", "=="),
            ("OpenSSL::HMAC.hexdigest('SHA256', 'key', 'text')", MAC),
            ("'straße é'.upcase", "STRASSE É"),
            (r"'abÉTé'[/\p{Lu}+/]", "ÉT"),
            ("Time.iso8601('2040-01-01T01:00:00+01:00').utc.iso8601", "2040-01-01T00:00:00Z"),
            ("LIBRARY", "vendored"),
            ("nest(150)", "bottom"),
            ("down", "stack level too deep"),
            ("10_000.times.sum { [1].each { break 1 } }", "10000"),
        ];
        let app = app("main.rb").file("vendor/library-1.0/lib/library.rb", "LIBRARY = 'vendored'");
        let server = assert_gives(app, "main.rb", program, "-> { BODY }", &cases);
        assert_ne!(stored(&server, "0"), stored(&server, "0"));
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Composer"]
    fn php() {
        let program = r"<?php require __DIR__ . '/vendor/autoload.php';
            function down(): array { return array_map('down', [1]); }
            $cases = [CASES];
            Tenter\hook('before', function ($ctx) use ($cases) {
                try {
                    $ctx->input['email'] = (string) $cases[$ctx->input['email']]();
                } catch (Error $error) {
                    $ctx->input['email'] = 'Error: ' . $error->getMessage();
                }
            });";
        let cases = [
            ("hash_hmac('sha256', 'text', 'key')", MAC),
            ("mb_strtoupper('straße é')", "STRASSE É"),
            (r"preg_replace('/\p{Ll}/u', '', 'abÉTé')", "ÉT"),
            (
                "gmdate('c', strtotime('2040-01-01 01:00 Europe/Paris'))",
                "2040-01-01T00:00:00+00:00",
            ),
            ("PHP_INT_MAX", "9223372036854775807"),
            (r"Shop\Price::NAME", "autoloaded"),
            ("down()", "Error: "),
        ];
        let app = app("main.php")
            .file("composer.json", r#"{"autoload": {"psr-4": {"Shop\\": "src/"}}}"#)
            .file(
                "src/Price.php",
                "<?php namespace Shop; class Price { const NAME = 'autoloaded'; }",
            );
        let mut composer = app.program("composer");
        composer.args(["dump-autoload", "--quiet", "--no-interaction"]);
        output(composer);
        assert_gives(app, "main.php", program, "fn () => BODY", &cases);
    }
}
