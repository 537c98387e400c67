<?php

declare(strict_types=1);

namespace Tenter\Internal;

/**
 * @internal The context as one JSON document, which is read and written by pointer.
 *
 * `$ctx->input['tags'][] = 'x'` changes an ordinary array, which cannot report that. So each value
 * that a hook has reached in that way is held here, and is written back if it has changed: when the
 * hook ends, or before a read or a write that overlaps it.
 */
final class Document
{
    /** @var array<string, Held> */
    private array $held = [];

    public function __construct(private readonly Host $host)
    {
    }

    /** Null if there is nothing at the pointer. */
    public function text(string $pointer): ?string
    {
        $this->flush($pointer);
        return $this->fetch($pointer);
    }

    public function copy(string $pointer, mixed $default = null): mixed
    {
        $text = $this->text($pointer);
        return $text === null ? $default : Json::decode($text);
    }

    /** The value at the pointer, or null. Changing it changes the document. */
    public function hold(string $pointer): Held
    {
        $this->flush($pointer, except: $pointer);
        return $this->held[$pointer] ??= new Held($this->fetch($pointer));
    }

    /** Writes JSON text, or removes if there is none. */
    public function write(string $pointer, ?string $text): void
    {
        $this->flush($pointer, except: $pointer);
        $this->store($pointer, $text);
        ($this->held[$pointer] ?? null)?->reset($text);
    }

    /** Writes back each changed value that overlaps the pointer. */
    public function flush(string $pointer = '', ?string $except = null): void
    {
        foreach ($this->held as $place => $held) {
            if ($place === $except || !Pointer::overlap($place, $pointer)) {
                continue;
            }

            $text = $held->change();
            if ($text !== null) {
                $this->store($place, $text);
                $held->markWritten($text);
            }
        }
    }

    private function fetch(string $pointer): ?string
    {
        return $this->host->call('context.get', $pointer)[0] ?? null;
    }

    /** Writes, and reads again what is held around or inside the pointer. */
    private function store(string $pointer, ?string $text): void
    {
        if ($text === null) {
            $this->host->call('context.set', $pointer);
        } else {
            $this->host->call('context.set', $pointer, $text);
        }

        foreach ($this->held as $place => $held) {
            if ($place !== $pointer && Pointer::overlap($place, $pointer)) {
                $held->reset($this->fetch($place));
            }
        }
    }
}
