<?xml version="1.0" encoding="UTF-8"?>
<phpunit bootstrap="bootstrap.php" cacheResult="false">
    <testsuites>
        <testsuite name="hooks">
            <directory>tests</directory>
        </testsuite>
    </testsuites>
</phpunit>
