<?xml version="1.0" encoding="UTF-8"?>
<phpunit bootstrap="autoload.php" cacheResult="false" failOnRisky="true" failOnWarning="true">
    <testsuites>
        <testsuite name="sdk">
            <directory>tests</directory>
        </testsuite>
    </testsuites>
</phpunit>
