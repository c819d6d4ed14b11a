@ftp-server @rfc959:5.3 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
Feature: Names
  A name is the rest of the line. A server may refuse a name, but one that it accepts must come back as it was.

  Background:
    Given I am logged in

  Rule: Spaces are part of the name

    @id:ftp.name.space
    Scenario: A space inside does not end the name
      When I upload "whole name" as "a b.txt"
      Then the server accepts it
      And the server has a file "a b.txt" holding "whole name"
      And the server has no file "a"

    @id:ftp.name.space-accepted @after:ftp.name.space @interop @harm:breaks-clients
    Scenario: new
      When I upload "whole name" as "a b.txt"
      Then it succeeds

    @id:ftp.name.space-download @after:ftp.name.space
    Scenario: RETR reads past the space
      Given the server has a file "a" holding "first word"
      And the server has a file "a b" holding "both words"
      When I download "a b"
      Then I receive "both words"

    @id:ftp.name.space-delete @after:ftp.name.space
    Scenario: DELE reads past the space
      Given the server has a file "a" holding "first word"
      And the server has a file "a b" holding "both words"
      When I send "DELE a b"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "first word"
      And the server has no file "a b"

    @id:ftp.name.space-rename @after:ftp.name.space
    Scenario: RNFR and RNTO read past the space
      Given the server supports RNFR
      And the server has a file "a b" holding "moved"
      When I send "RNFR a b"
      Then it succeeds unless policy forbids it
      When I send "RNTO c d"
      Then it succeeds unless policy forbids it
      And the server has a file "c d" holding "moved"

    @id:ftp.name.space-directory @after:ftp.name.space @after:ftp.cwd.enters @harm:breaks-clients
    Scenario: MKD, CWD and PWD keep the space
      Given the server supports MKD
      When I send "MKD my files"
      Then the server accepts it
      When I send "CWD my files"
      Then it succeeds
      When I send "PWD"
      Then the server accepts it
      And the reply matches /(?i)my.{1,3}files/

    @id:ftp.name.space-listing @after:ftp.name.space @after:ftp.list.argument @after:ftp.name.space-directory @should @harm:breaks-clients
    Scenario: LIST reads past the space, and shows it
      Given the server has a directory "my files"
      And the server has a file "my files/a b" holding "x"
      When I fetch "LIST my files"
      Then the listing mentions "a b"

    @id:ftp.name.two-spaces @after:ftp.name.space
    Scenario: Two spaces are not one
      Given the server has a file "a b" holding "one space"
      When I upload "two spaces" as "a  b"
      Then the server accepts it
      And the server has a file "a b" holding "one space"

    @id:ftp.name.edge-space @after:ftp.name.space @interop @rfc3659:2.2
    Scenario Outline: A <where> space is not trimmed
      Given the server has a file "a" holding "no space"
      When I upload "with a space" as "<name>"
      Then the server accepts it
      And the server has a file "a" holding "no space"
      And the server has a file "<name>" holding "with a space"

      Examples:
        | where    | name  |
        | leading  | \x20a |
        | trailing | a\x20 |

  @rfc959:5.3.2
  Rule: Any printable character may be in a name

    @id:ftp.name.odd
    Scenario Outline: A name with <what>
      When I upload "odd but legal" as "<name>"
      Then the server accepts it
      And the server has a file "<name>" holding "odd but legal"

      Examples:
        | what            | name          |
        | shell syntax    | a;b&c$d'e(f)  |
        | a leading dash  | -rf           |
        | two dots inside | a..b          |
        | brackets        | a[1].txt      |
        | 100 letters     | {100*n}       |

      @interop
      Examples: Many servers hide such files on purpose
        | what          | name    |
        | a leading dot | .hidden |

    @id:ftp.name.percent @after:ftp.nlst.current
    Scenario: A percent sign is not an escape
      Given the server supports NLST
      When I upload "as written" as "a%41%s"
      Then the server accepts it
      When I fetch "NLST"
      Then the listing names exactly "a%41%s"

    @id:ftp.name.case @after:ftp.list.current @interop @harm:cosmetic
    Scenario: The case of a name is kept
      Given the server has a file "MiXed.Txt" holding "x"
      When I fetch "LIST"
      Then the data matches /MiXed\.Txt/

    @id:ftp.name.long-distinct @after:ftp.name.odd.100-letters @interop
    Scenario: Long names that differ only at the end stay apart
      When I upload "first" as "{120*n}1"
      Then the server accepts it
      When I upload "second" as "{120*n}2"
      Then the server accepts it
      And the server has a file "{120*n}1" holding "first"

    @id:ftp.name.path @rfc959:4.1.3
    Scenario: A path leads into a directory without entering it
      Given the server has a directory "sub"
      When I upload "inside" as "sub/a"
      Then the server accepts it
      And the working directory is "."
      And the server has no file "a"
      And the server has a file "sub/a" holding "inside"

    @id:ftp.name.path-accepted @after:ftp.name.path @interop @rfc959:4.1.3 @harm:breaks-clients
    Scenario: new
      Given the server has a directory "sub"
      When I upload "inside" as "sub/a"
      Then it succeeds

    @id:ftp.name.absolute @after:ftp.name.path @interop @rfc959:4.1.3
    Scenario: An absolute path does not depend on the working directory
      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And I send "CWD sub"
      When I download "{dir}/a"
      Then I receive "outer"

  @rfc2640:3.1
  Rule: Names beyond ASCII are UTF-8

    @id:ftp.utf8.round-trip
    Scenario Outline: A name in <script> can be fetched again
      Given FEAT lists "UTF8"
      When I upload "any language" as "<name>"
      Then the server accepts it
      And the server has a file "<name>" holding "any language"

      Examples:
        | script  | name       |
        | Latin   | blåbær.txt |
        | Chinese | 文件.txt   |
        | emoji   | 😀.txt     |

    @id:ftp.utf8.distinct @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese
    Scenario: Names that differ only beyond ASCII stay apart
      Given FEAT lists "UTF8"
      When I upload "first" as "一.txt"
      Then the server accepts it
      When I upload "second" as "二.txt"
      Then the server accepts it
      And the server has a file "一.txt" holding "first"

    @id:ftp.utf8.unclaimed @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese @after:ftp.utf8.distinct @interop
    Scenario: new
      When I upload "first" as "æ一.txt"
      Then the server accepts it
      When I upload "second" as "æ二.txt"
      Then the server accepts it
      And the server has a file "æ一.txt" holding "first"

    @id:ftp.utf8.listed @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese @should @harm:breaks-clients
    Scenario: The name is listed as it was given
      Given the server supports NLST
      When I upload "x" as "æ文.txt"
      Then the server accepts it
      When I fetch "NLST ."
      Then the listing names exactly "æ文.txt"

    @id:ftp.utf8.advertised @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese @rfc2640:3.2 @harm:breaks-clients
    Scenario: A server that lists UTF8 takes such a name and lists it unchanged
      Given FEAT lists "UTF8"
      When I send "OPTS UTF8 ON"
      And I upload "x" as "æ文.txt"
      Then it succeeds unless policy forbids it
      When I fetch "LIST"
      Then the listing mentions "æ文.txt"

    @id:ftp.utf8.directory @after:ftp.utf8.round-trip.latin @after:ftp.cwd.enters @harm:breaks-clients
    Scenario: PWD gives such a name back
      Given FEAT lists "UTF8"
      When I send "OPTS UTF8 ON"
      And I send "MKD næste"
      Then the server accepts it
      When I send "CWD næste"
      Then the working directory is "næste"

    @id:ftp.utf8.other-bytes @after:ftp.utf8.round-trip.latin @should
    Scenario: A name that is not UTF-8 is kept as bytes, or refused
      When I upload "first" as "caf\xE9"
      Then it is refused, or else
      When I upload "second" as "caf\xE8"
      Then the server has a file "caf\xE9" holding "first"
