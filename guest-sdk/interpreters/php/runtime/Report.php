<?php

declare(strict_types=1);

namespace Tenter\Engine;

use ParseError;
use Throwable;

/** An uncaught exception as text, which begins with its place in the app. */
final class Report
{
    private const APP = '/app/';
    private const MOST_FRAMES = 20;

    public static function of(Throwable $thrown): string
    {
        $lines = self::describe($thrown, 'Uncaught');
        while ($thrown = $thrown->getPrevious()) {
            array_push($lines, ...self::describe($thrown, 'Caused by'));
        }
        return implode("\n", $lines);
    }

    /** @return list<string> */
    private static function describe(Throwable $thrown, string $label): array
    {
        $places = self::places($thrown);
        $place = array_shift($places);

        $kind = "$label " . $thrown::class;
        if ($thrown instanceof ParseError) {
            $kind = 'Parse error';
            $hasColumn = syntax_column() > 0 && self::isInApp($thrown->getFile());
            $place .= $hasColumn ? ':' . syntax_column() : '';
        }

        $lines = [($place === null ? '' : "$place: ") . "$kind: {$thrown->getMessage()}"];
        foreach (array_slice($places, 0, self::MOST_FRAMES) as $caller) {
            $lines[] = "    from $caller";
        }
        if (count($places) > self::MOST_FRAMES) {
            $lines[] = sprintf('    and %d more', count($places) - self::MOST_FRAMES);
        }
        return $lines;
    }

    /** @return list<string> The app's own frames, innermost first. */
    private static function places(Throwable $thrown): array
    {
        $places = [];
        foreach ([['file' => $thrown->getFile(), 'line' => $thrown->getLine()], ...$thrown->getTrace()] as $frame) {
            if (self::isInApp($frame['file'] ?? '')) {
                $places[] = substr($frame['file'], strlen(self::APP)) . ":{$frame['line']}";
            }
        }
        return $places;
    }

    private static function isInApp(string $file): bool
    {
        return str_starts_with($file, self::APP) && !str_ends_with($file, "eval()'d code");
    }
}
