<?php

declare(strict_types=1);

namespace Tenter\Internal;

use Closure;
use LogicException;
use Tenter\Context;

/** @internal The hooks that the program has named. */
final class Hooks
{
    /** @var array<string, Closure> */
    private static array $functions = [];

    public static function add(string $name, Closure $function): void
    {
        if (isset(self::$functions[$name])) {
            throw new LogicException("two hooks are named `$name`");
        }
        self::$functions[$name] = $function;
    }

    /** @return list<string> */
    public static function names(): array
    {
        return array_map(strval(...), array_keys(self::$functions));
    }

    /** @param Context<mixed, mixed> $context */
    public static function run(string $name, Context $context): void
    {
        $function = self::$functions[$name] ?? throw new LogicException("no hook is named `$name`");
        $result = $function($context);

        // `return new Forbidden()` or `return false` must not let a request through. Other values
        // are allowed, since an arrow function gives that of its assignment.
        if ($result instanceof \Throwable || $result instanceof \Generator || $result === false) {
            $type = $result === false ? 'false' : 'a ' . $result::class;
            throw new LogicException("the hook `$name` returned $type; a hook changes its context or throws");
        }

        $context->flush();
    }
}
