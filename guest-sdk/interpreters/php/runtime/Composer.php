<?php

declare(strict_types=1);

namespace Tenter\Engine;

use Composer\Autoload\ClassLoader;
use Generator;

/** The classes that Composer's autoloaders could load, but for those that only development needs. */
final class Composer
{
    /** @return Generator<string, string> The file that each class should be in. */
    public static function classes(): Generator
    {
        if (!class_exists(ClassLoader::class, false)) {
            return;
        }

        foreach (ClassLoader::getRegisteredLoaders() as $vendor => $loader) {
            $root = self::root($vendor);
            $manifest = self::readJson("$root/composer.json");
            $skippedClasses = $manifest['extra']['tenter']['skip'] ?? [];
            $skippedPaths = [...self::developmentPackages($vendor), ...self::developmentPaths($root, $manifest)];

            foreach (self::classesOf($loader) as $class => $file) {
                $path = realpath($file);
                if ($path && !self::begins($class, $skippedClasses) && !self::begins("$path/", $skippedPaths)) {
                    yield $class => $path;
                }
            }
        }
    }

    /** @return Generator<string, string> The class that PSR-4 would look for in each file. */
    public static function classesUnder(string $prefix, string $folder): Generator
    {
        foreach (is_dir($folder) ? scandir($folder) : [] as $name) {
            if (preg_match('/^([\w\x80-\xff]+)\.php$/D', $name, $match)) {
                yield $prefix . $match[1] => "$folder/$name";
            } elseif ($name !== 'vendor' && preg_match('/^[\w\x80-\xff]+$/D', $name)) {
                yield from self::classesUnder("$prefix$name\\", "$folder/$name");
            }
        }
    }

    /** @return Generator<string, string> */
    private static function classesOf(ClassLoader $loader): Generator
    {
        yield from $loader->getClassMap();

        foreach ([...$loader->getPrefixesPsr4(), '' => $loader->getFallbackDirsPsr4()] as $prefix => $folders) {
            foreach ($folders as $folder) {
                yield from self::classesUnder($prefix, $folder);
            }
        }

        // In PSR-0, a folder stands for a namespace or for an underscore.
        foreach (array_merge($loader->getFallbackDirs(), ...array_values($loader->getPrefixes())) as $folder) {
            foreach (self::classesUnder('', $folder) as $class => $file) {
                yield $class => $file;
                yield strtr($class, '\\', '_') => $file;
            }
        }
    }

    private static function root(string $vendor): string
    {
        $installed = is_file("$vendor/composer/installed.php") ? require "$vendor/composer/installed.php" : [];
        return $installed['root']['install_path'] ?? dirname($vendor);
    }

    /** @return list<string> Each ends with a slash. */
    private static function developmentPackages(string $vendor): array
    {
        $names = self::readJson("$vendor/composer/installed.json")['dev-package-names'] ?? [];
        return self::resolve($vendor, $names);
    }

    /**
     * @param array<string, mixed> $manifest
     * @return list<string> Each ends with a slash.
     */
    private static function developmentPaths(string $root, array $manifest): array
    {
        $rules = $manifest['autoload-dev'] ?? [];
        $paths = [];
        array_walk_recursive($rules, static function (string $path) use (&$paths): void {
            $paths[] = $path;
        });

        // Tests that lie in the root itself must not hide all that is under it.
        return array_values(array_diff(self::resolve($root, $paths), self::resolve($root, ['.'])));
    }

    /**
     * @param list<string> $paths
     * @return list<string>
     */
    private static function resolve(string $folder, array $paths): array
    {
        $found = array_filter(array_map(static fn (string $path) => realpath("$folder/$path"), $paths));
        return array_values(array_map(static fn (string $path): string => "$path/", $found));
    }

    /** @return array<string, mixed> */
    private static function readJson(string $path): array
    {
        return is_file($path) ? json_decode(file_get_contents($path), true, flags: JSON_THROW_ON_ERROR) : [];
    }

    /** @param list<string> $prefixes */
    private static function begins(string $text, array $prefixes): bool
    {
        return array_filter($prefixes, static fn (string $prefix): bool => str_starts_with($text, $prefix)) !== [];
    }
}
