<?php

declare(strict_types=1);

namespace Tenter\Engine\Tests;

use PHPUnit\Framework\TestCase;

final class PreloaderTest extends TestCase
{
    private const FILES = [
        'composer.json' => '{
            "repositories": [
                {"type": "path", "url": "packages/*", "options": {"symlink": false}},
                {"packagist.org": false}
            ],
            "require": {"acme/slug": "1.0.0"},
            "require-dev": {"acme/tool": "1.0.0"},
            "autoload": {"psr-4": {"App\\\\": "src"}, "classmap": ["legacy"]},
            "autoload-dev": {"psr-4": {"Tests\\\\": "tests"}},
            "extra": {"tenter": {"skip": ["App\\\\Skipped"]}}
        }',
        'src/Deep/Price.php' => '<?php namespace App\Deep; class Price {}',
        'src/Skipped.php' => '<?php namespace App; class Skipped {}',
        'src/script.php' => '<?php exit(1);',
        'legacy/any.php' => '<?php class Old {}',
        'tests/PriceTest.php' => '<?php namespace Tests; class PriceTest {}',
        'packages/slug/composer.json' =>
            '{"name": "acme/slug", "version": "1.0.0", "autoload": {"psr-4": {"Slug\\\\": ""}}}',
        'packages/slug/Maker.php' => '<?php namespace Slug; class_exists(Absent::class); class Maker {}',
        'packages/slug/Child.php' => '<?php namespace Slug; class Child extends Absent {}',
        'packages/tool/composer.json' =>
            '{"name": "acme/tool", "version": "1.0.0", "autoload": {"psr-4": {"Tool\\\\": ""}}}',
        'packages/tool/Runner.php' => '<?php namespace Tool; class Runner {}',
        'list.php' => '<?php
            require "$argv[1]/Composer.php";
            require "$argv[1]/Preloader.php";
            require "vendor/autoload.php";
            Tenter\Engine\Preloader::load(Tenter\Engine\Composer::classes());
            echo implode("\n", preg_grep("/^(App|Old|Slug|Tests|Tool)\b/", get_declared_classes()));',
    ];

    private string $app;

    protected function setUp(): void
    {
        $this->app = sys_get_temp_dir() . '/tenter-' . bin2hex(random_bytes(8));
        foreach (self::FILES as $name => $text) {
            is_dir(dirname("$this->app/$name")) || mkdir(dirname("$this->app/$name"), recursive: true);
            file_put_contents("$this->app/$name", $text);
        }
    }

    protected function tearDown(): void
    {
        exec('rm -r ' . escapeshellarg($this->app));
    }

    public function testEveryClassThatAHookCouldUseIsLoaded(): void
    {
        $this->outputOf('COMPOSER_HOME=.composer COMPOSER_DISABLE_NETWORK=1 composer install --no-interaction');
        $classes = $this->outputOf('php list.php ' . escapeshellarg(__DIR__ . '/../runtime'));
        $this->assertEqualsCanonicalizing(['App\Deep\Price', 'Old', 'Slug\Maker'], $classes);
    }

    /** @return list<string> */
    private function outputOf(string $command): array
    {
        exec('cd ' . escapeshellarg($this->app) . " && $command 2>&1", $lines, $status);
        $this->assertSame(0, $status, implode("\n", $lines));
        return $lines;
    }
}
