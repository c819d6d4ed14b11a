@ftp-server @must @harm:breaks-clients @after:ftp.stor.new
Feature: Facts about files
  SIZE, MDTM, MLST and MLSD are read by programs, so their form is fixed and their values must be exact.

  Background:
    Given I am logged in

  @rfc3659:4
  Rule: SIZE is the number of bytes that a download would bring

    Background:
      Given the server supports SIZE

    @id:ftp.size.file @harm:data-loss
    Scenario: In image type, the length of the file
      Given the server has a file "a" holding 70000 random bytes
      And I send "TYPE I"
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply is 213
      And the reply matches /\A2\d\d 0*70000\z/

    @id:ftp.size.empty @after:ftp.size.file
    Scenario: An empty file has the size 0
      Given the server has a file "a" holding ""
      And I send "TYPE I"
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply matches /\A2\d\d 0+\z/

    @id:ftp.size.text @after:ftp.size.file @after:ftp.ascii.download @harm:data-loss
    Scenario: In ASCII type it counts the CRs, or is refused
      Given the server has a file "a" holding "one\ntwo\nthree\n"
      And I send "TYPE A"
      When I send "SIZE a"
      Then the server accepts it
      And the reply matches /(?<size>\d+)\z/
      When I download "a"
      Then the server accepts it
      And I receive {size} bytes in all

    @id:ftp.size.fresh @after:ftp.size.file @after:ftp.stor.replace @harm:data-loss
    Scenario: It follows a change to the file
      Given the server has a file "a" holding "0123456789"
      And I send "TYPE I"
      And I send "SIZE a"
      When I upload "012" as "a"
      Then the server accepts it
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply matches /\A2\d\d 0*3\z/

    @id:ftp.size.path @after:ftp.size.file @after:ftp.name.space
    Scenario: It takes a path with spaces
      Given the server has a directory "sub"
      And the server has a file "sub/a b" holding "12345"
      And I send "TYPE I"
      When I send "SIZE sub/a b"
      Then it succeeds unless policy forbids it
      And the reply matches /\A2\d\d 0*5\z/

    @id:ftp.size.missing @rfc3659:4.1
    Scenario: A file that does not exist has no size
      Given I send "TYPE I"
      When I send "SIZE absent"
      Then the reply is 550 or 450

    @id:ftp.size.directory @after:ftp.size.missing @should @rfc3659:4.2
    Scenario: Nor has a directory, which is how clients tell it from a file
      Given the server has a directory "sub"
      And I send "TYPE I"
      When I send "SIZE sub"
      Then it is refused

    @id:ftp.size.literal @after:ftp.size.missing @rfc3659:2.2.2
    Scenario: A wildcard is not expanded
      Given the server has a file "alpha" holding "x"
      And I send "TYPE I"
      When I send "SIZE al*"
      Then it is refused

    @id:ftp.huge.size @slow @after:ftp.size.file @after:ftp.huge.round-trip @harm:data-loss
    Scenario: A size of more than 4 GiB
      Given the server has a file "a" holding 4 GiB of random bytes + "end"
      And I send "TYPE I"
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply matches /\A2\d\d 0*4294967299\z/

  @rfc3659:3
  Rule: MDTM is the time of the last change, in UTC

    Background:
      Given the server supports MDTM

    @id:ftp.mdtm.file @rfc3659:3.1
    Scenario: Fourteen digits on one line
      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then it succeeds unless policy forbids it
      And the reply is 213
      And the reply matches /\A2\d\d (?<time>\S+)\z/
      And the time "{time}" is valid

    @id:ftp.mdtm.utc @after:ftp.mdtm.file @should @rfc3659:2.3 @harm:data-loss
    Scenario: A file that was just written has the present time
      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then the server accepts it
      And the reply matches /(?<time>\d{14})/
      And the time "{time}" is the present in UTC

    @id:ftp.mdtm.steady @after:ftp.mdtm.file @rfc3659:3.1 @harm:data-loss
    Scenario: Neither time passing nor a download changes it
      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then the server accepts it
      And the reply matches /(?<time>\d{14})/
      When I wait 1050 ms
      And I download "a"
      And I send "MDTM a"
      Then the reply matches /{time}/

    @id:ftp.mdtm.follows @slow @after:ftp.mdtm.file @after:ftp.stor.replace @should @rfc3659:3.1 @harm:data-loss
    Scenario: An upload does change it
      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then the server accepts it
      And the reply matches /(?<time>\d{14})/
      When I wait 3 seconds
      And I upload "y" as "a"
      Then the server accepts it
      When I send "MDTM a"
      Then the reply does not match /{time}/

    @id:ftp.mdtm.missing @rfc3659:3.1
    Scenario: A file that does not exist has no time
      When I send "MDTM absent"
      Then the reply is 550 or 450

    @id:ftp.mdtm.numeric-name @after:ftp.mdtm.file @after:ftp.name.space @should @rfc3659:3.1
    Scenario: A name that begins like a time is still a name
      Given the server has a file "20010203040506 a" holding "x"
      When I send "MDTM 20010203040506 a"
      Then the reply matches /\A2\d\d \d{14}/

  @rfc3659:7.2
  Rule: MLST describes one object on the control connection

    Background:
      Given the server supports MLST

    @id:ftp.mlst.form
    Scenario: One entry behind one space, each fact ended by a semicolon
      Given the server has a file "alpha" holding "12345"
      When I send "MLST alpha"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And every entry is well formed

    @id:ftp.mlst.name @after:ftp.mlst.form @should @rfc3659:7.3.1
    Scenario: new
      Given the server has a file "alpha" holding "12345"
      When I send "MLST alpha"
      Then the listing names exactly "alpha"

    @id:ftp.mlst.file @after:ftp.mlst.form @rfc3659:7.5.1 @harm:breaks-clients
    Scenario: A file's type and size
      Given the server has a file "alpha" holding "x"
      When I send "MLST alpha"
      Then the type fact of "alpha" matches /(?i)^file$/

    @id:ftp.mlst.size @after:ftp.mlst.form @should @rfc3659:7.5.7
    Scenario: new
      Given the server has a file "alpha" holding 70000 random bytes
      When I send "MLST alpha"
      Then the size fact of "alpha" matches /^0*70000$/

    @id:ftp.mlst.directory @after:ftp.mlst.form @rfc3659:7.5.1
    Scenario: A directory is described, not listed
      Given the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I send "MLST sub"
      Then the listing does not mention "inner"
      And the type fact of "sub" matches /(?i)^c?dir$/

    @id:ftp.mlst.current @after:ftp.mlst.form @rfc3659:7.1
    Scenario: Without an argument, the working directory
      When I send "MLST"
      Then the type fact of "" matches /(?i)^c?dir$/

    @id:ftp.mlst.missing @rfc3659:7.2.1
    Scenario: A name that does not exist
      When I send "MLST absent"
      Then the reply is 550, 501 or 450

    @id:ftp.mlst.modify @after:ftp.mlst.form @after:ftp.mdtm.file @rfc3659:7.5.3
    Scenario: The modify fact agrees with MDTM
      Given the server supports MDTM
      And the server has a file "alpha" holding "x"
      When I send "MDTM alpha"
      Then the server accepts it
      And the reply matches /(?<time>\d{14})/
      When I send "MLST alpha"
      Then the modify fact of "alpha" matches /^{time}/

    @id:ftp.mlst.perm @after:ftp.mlst.form @should @rfc3659:7.5.5
    Scenario: The perm fact of a file that can be fetched says so
      Given the server has a file "alpha" holding "x"
      When I send "MLST alpha"
      Then the perm fact of "alpha" matches /(?i)^[a-z]*r[a-z]*$/

    @id:ftp.mlst.unique @after:ftp.mlst.form @should @rfc3659:7.5.2 @harm:data-loss
    Scenario: Different files have different unique facts
      Given the server has a file "alpha" holding "x"
      And the server has a file "beta" holding "x"
      When I send "MLST alpha"
      Then the unique fact of "alpha" matches /(?<token>.+)/
      When I send "MLST beta"
      Then the unique fact of "beta" does not match /^{token}$/

  @rfc3659:7.2
  Rule: MLSD lists a directory on a data connection

    Background:
      Given the server supports MLSD

    @id:ftp.mlsd.form
    Scenario: An entry to a line, each fact ended by a semicolon
      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "MLSD"
      Then it succeeds unless policy forbids it
      And every entry is well formed

    @id:ftp.mlsd.names @after:ftp.mlsd.form @rfc3659:7.1
    Scenario: Every name once
      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "MLSD"
      Then the listing names exactly "alpha" and "sub"

    @id:ftp.mlsd.facts @after:ftp.mlsd.form @after:ftp.mlsd.names @rfc3659:7.5.1 @harm:breaks-clients
    Scenario: Types and sizes
      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "MLSD"
      Then the type fact of "alpha" matches /(?i)^file$/
      And the type fact of "sub" matches /(?i)^dir$/

    @id:ftp.mlsd.size @after:ftp.mlsd.form @after:ftp.mlsd.names @after:ftp.mlst.size @should @rfc3659:7.5.7
    Scenario: new
      Given the server has a file "alpha" holding 70000 random bytes
      When I fetch "MLSD"
      Then the size fact of "alpha" matches /^0*70000$/

    @id:ftp.mlsd.argument @after:ftp.mlsd.names @rfc3659:7.1
    Scenario: With a directory's name, that directory
      Given the server has a file "outer" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "MLSD sub"
      Then the listing names exactly "inner"

    @id:ftp.mlsd.unqualified @after:ftp.mlsd.argument @should @rfc3659:7.3.1
    Scenario: The names do not carry the directory
      Given the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "MLSD sub"
      Then the data does not match /\/inner/

    @id:ftp.mlsd.empty @after:ftp.mlsd.names
    Scenario: An empty directory
      Given the server has a directory "sub"
      When I fetch "MLSD sub"
      Then the listing names nothing

    @id:ftp.mlsd.odd-name @after:ftp.mlsd.names @after:ftp.name.space
    Scenario: A name with spaces and semicolons follows the facts unchanged
      Given the server has a file "a b;c=d; e" holding "x"
      When I fetch "MLSD"
      Then the listing names exactly "a b;c=d; e"

    @id:ftp.mlsd.line-ends @after:ftp.mlsd.form
    Scenario: Every line ends in CRLF, in image type too
      Given the server has a file "alpha" holding "x"
      And I send "TYPE I"
      When I fetch "MLSD"
      Then the data matches /\r\n\z/
      And the data does not match /(?<!\r)\n|\r\r/

    @id:ftp.mlsd.keeps-type @after:ftp.mlsd.form @after:ftp.ascii.download @harm:data-loss
    Scenario: It leaves the type as it was
      Given I send "TYPE A"
      And I upload "one\r\n" as "a"
      And I fetch "MLSD"
      When I download "a"
      Then I receive "one\r\n"

    @id:ftp.mlsd.file @rfc3659:7.2.1 @harm:cosmetic
    Scenario: A file is refused with 501
      Given the server has a file "alpha" holding "x"
      When I fetch "MLSD alpha"
      Then the reply is 501

    @id:ftp.mlsd.missing @rfc3659:7.2.1
    Scenario: So is, with 550, a directory that does not exist
      When I fetch "MLSD absent"
      Then the reply is 550, 501 or 450

    @id:ftp.mlsd.long @after:ftp.mlsd.names @after:ftp.list.long @harm:data-loss
    Scenario: A long listing is complete
      Given the server has 150 directories named "dir" and a number
      When I fetch "MLSD"
      Then the listing has 150 lines that match /(?i)[ \/]dir\d{3}$/

  @rfc3659:7.9 @after:ftp.mlst.form
  Rule: OPTS MLST selects the facts

    Background:
      Given FEAT lists "MLST"
      And the server supports MLST
      And the server has a file "alpha" holding "x"

    @id:ftp.facts.feature @rfc3659:7.8 @harm:cosmetic
    Scenario: FEAT names the facts, each ended by a semicolon
      When I send "FEAT"
      Then the reply matches /(?i)MLST( ([^ ;]+;)+)? *$/

    @id:ftp.facts.select
    Scenario: Only the selected facts are given
      When I send "OPTS MLST size;"
      Then the server accepts it
      When I send "MLST alpha"
      Then no entry has a fact other than "size"

    @id:ftp.facts.accepted @should @rfc3659:7.9.1
    Scenario: The reply repeats the selection
      When I send "OPTS MLST type;"
      Then the reply matches /(?i)^200[ -]MLST OPTS type;$/

    @id:ftp.facts.select-mlsd @after:ftp.facts.select
    Scenario: The selection applies to MLSD too
      Given the server supports MLSD
      When I send "OPTS MLST type;"
      Then the server accepts it
      When I fetch "MLSD"
      Then no entry has a fact other than "type"

    @id:ftp.facts.unknown @after:ftp.facts.accepted @should
    Scenario: A fact that the server lacks is left out, which is no error
      When I send "OPTS MLST type;x.unheard;"
      Then it succeeds
      And the reply does not match /(?i)x\.unheard/

    @id:ftp.facts.none @after:ftp.facts.select
    Scenario: With no fact selected, the space before the name remains
      When I send "OPTS MLST"
      Then the server accepts it
      When I send "MLST alpha"
      Then every inner line of the reply matches /^  \S/

    @id:ftp.facts.starred @after:ftp.facts.select @should @rfc3659:7.8 @harm:cosmetic
    Scenario: FEAT then stars only the selected facts
      When I send "OPTS MLST type;"
      Then the server accepts it
      When I send "FEAT"
      Then the reply does not match /(?i)MLST .*(size|modify)\*/

  @rfc3659:6.2
  Rule: A server that lists TVFS takes paths in every command

    Background:
      Given FEAT lists "TVFS"
      And the server has a directory "sub"
      And the server has a directory "sub/deep"

    @id:ftp.tvfs.relative @after:ftp.retr.file
    Scenario: A relative path through two directories
      When I upload "down there" as "sub/deep/a"
      Then it succeeds
      When I send "CWD sub/deep"
      And I download "a"
      Then I receive "down there"

    @id:ftp.tvfs.absolute @after:ftp.retr.file
    Scenario: A fully qualified path, from anywhere
      Given I send "CWD sub/deep"
      When I upload "up there" as "{dir}/a"
      Then it succeeds
      And the server has a file "a" holding "up there"
