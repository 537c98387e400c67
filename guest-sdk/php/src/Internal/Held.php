<?php

declare(strict_types=1);

namespace Tenter\Internal;

use ArrayObject;

/** @internal A value that a hook has a reference to, beside the text that the host has for it. */
final class Held
{
    public mixed $value = null;
    private ?string $text = null;

    public function __construct(?string $text)
    {
        $this->reset($text);
    }

    public function reset(?string $text): void
    {
        $this->text = $text;
        $this->value = $text === null ? null : Json::decode($text);
    }

    /** The value's text, if it has changed. */
    public function change(): ?string
    {
        $known = $this->text ?? 'null';
        if (Json::encode($this->value) === $known) {
            return null;
        }

        // The host spells some numbers otherwise.
        $original = Json::decode($known);
        $text = Json::encode(self::keepKind($this->value, $original));
        return $text === Json::encode($original) ? null : $text;
    }

    public function markWritten(string $text): void
    {
        $this->text = $text;
    }

    /** After `unset`, a list with a gap is still a list, and an emptied object still an object. */
    private static function keepKind(mixed $value, mixed $original): mixed
    {
        if (!\is_array($value) || !\is_array($original)) {
            return $value;
        }

        $kept = [];
        foreach ($value as $key => $member) {
            $kept[$key] = self::keepKind($member, $original[$key] ?? null);
        }

        if (!\array_is_list($original)) {
            return $kept === [] ? new ArrayObject() : $kept;
        }
        $hasNames = \array_filter(\array_keys($kept), \is_string(...)) !== [];
        return $hasNames || $original === [] ? $kept : \array_values($kept);
    }
}
