<?php

declare(strict_types=1);

namespace Tenter\Engine;

use LogicException;
use Tenter\Internal\Hooks;
use Tenter\Internal\Json;

/** What comes before and after the program's top level. */
final class Program
{
    private const SDK = '/sdk/php/src';

    /** Gives the path of the program's file. */
    public static function begin(): string
    {
        foreach (Composer::classesUnder('Tenter\\', self::SDK) as $class => $file) {
            if ($class !== 'Tenter\functions' && !str_starts_with($class, 'Tenter\Testing')) {
                class_exists($class);
            }
        }

        $source = '/app/' . rtrim(file_get_contents('/work/source'), "\n");
        chdir(dirname($source));
        return $source;
    }

    public static function finish(): void
    {
        Preloader::load(Composer::classes());
        if (Hooks::names() === []) {
            throw new LogicException('the program has no hook: name one with Tenter\hook()');
        }

        // Compiles a regular expression, which each call would otherwise do.
        Json::decode('{}');
    }
}
