@ftp-server @rfc959:4.1.3 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
Feature: Deleting, renaming and appending
  Each of these changes exactly the file that it names, or is refused and changes nothing.

  Background:
    Given I am logged in

  Rule: DELE deletes one file

    Background:
      Given the server supports DELE

    @id:ftp.dele.file @basic @elks:ftp-server @rfc959:4.1.3
    Scenario: DELE deletes the file and not its neighbour
      DELE must delete the file that it names and no other.

      Given the server has a file "a" holding "doomed"
      And the server has a file "ab" holding "kept"
      When I send "DELE a"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And the server has no file "a"
      And the server has a file "ab" holding "kept"

    @id:ftp.dele.missing @rfc959:5.4 @harm:breaks-clients
    Scenario: DELE of a file that does not exist is refused
      A positive reply to DELE says that a file was deleted, so a server must refuse one that does not exist, normally with 550.

      When I send "DELE absent"
      Then the reply is 550 or 450

    @id:ftp.dele.directory @interop
    Scenario: A directory with files in it is not deleted
      Clients try DELE first on a name of unknown kind. On a server where it takes a whole directory, they lose every file in that.

      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "kept"
      When I send "DELE sub"
      Then it is refused
      And the server has a file "sub/a" holding "kept"

    @id:ftp.dele.path @after:ftp.dele.file
    Scenario: DELE of a path picks the file in that directory
      DELE with a path must delete the file in that directory, and not one of the same name in the working directory.

      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And the server has a file "sub/a" holding "inner"
      When I send "DELE sub/a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "outer"
      And the server has no file "sub/a"

    @id:ftp.dele.after-cwd @after:ftp.dele.file @after:ftp.cwd.enters
    Scenario: DELE looks for the name in the working directory
      After CWD a server must look for the file that DELE names in the new working directory.

      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And the server has a file "sub/a" holding "inner"
      And I send "CWD sub"
      When I send "DELE a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "outer"
      And the server has no file "sub/a"

    @id:ftp.dele.reuse @after:ftp.dele.file
    Scenario: The name of a deleted file can be used again
      STOR of a name that was deleted must create a new file, with nothing of the old one in it.

      Given the server has a file "a" holding "the first and longer life"
      And I send "DELE a"
      When I upload "second life" as "a"
      Then it succeeds
      And the server has a file "a" holding "second life"

  Rule: RNFR and RNTO rename together

    Background:
      Given the server supports RNFR

    @id:ftp.rename.file @basic
    Scenario: A rename moves the content to the new name
      RNFR followed by RNTO must leave the file under the new name with its content unchanged, and no longer under the old one.

      Given the server has a file "old" holding "moved"
      When I send "RNFR old"
      Then it succeeds unless policy forbids it
      And the reply is 350
      When I send "RNTO new"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And the server has a file "new" holding "moved"
      And the server has no file "old"

    @id:ftp.rename.lower-case @after:ftp.rename.file @after:ftp.case.verb.lower @rfc959:5.3 @harm:breaks-clients
    Scenario: RNFR and RNTO are understood in lower case
      A server must treat upper and lower case alike in the names of commands, also where one command has to follow another.

      Given the server has a file "old" holding "moved"
      When I send "rnfr old"
      Then it succeeds unless policy forbids it
      And the reply is 3xx
      When I send "rnto new"
      Then it succeeds unless policy forbids it
      And the server has a file "new" holding "moved"

    @id:ftp.rename.directory @after:ftp.rename.file
    Scenario: A directory moves with its files
      A server that accepts the renaming of a directory must keep its files, which are then found under the new name.

      Given the server has a directory "old"
      And the server has a file "old/a" holding "moved"
      When I send "RNFR old"
      Then the server accepts it
      When I send "RNTO new"
      Then the server accepts it
      And the server has a file "new/a" holding "moved"

    @id:ftp.rename.across @after:ftp.rename.file
    Scenario: A rename into another directory moves the file
      A server that accepts a new name in another directory must move the file there with its content unchanged.

      Given the server has a directory "sub"
      And the server has a file "a" holding "moved"
      And I send "RNFR a"
      When I send "RNTO sub/b"
      Then the server accepts it
      And the server has a file "sub/b" holding "moved"
      And the server has no file "a"

    @id:ftp.rename.over-file @after:ftp.rename.file
    Scenario: A rename onto a file replaces it, if it succeeds
      A server may refuse to rename a file to a name that is taken. If it reports success, that name must hold the renamed file.

      Given the server has a file "old" holding "moved"
      And the server has a file "new" holding "the earlier and longer content"
      And I send "RNFR old"
      When I send "RNTO new"
      Then the server accepts it
      And the server has a file "new" holding "moved"

    @id:ftp.rename.same-name @after:ftp.rename.file
    Scenario: A rename of a file to its own name does not lose it
      Whether a server accepts or refuses the renaming of a file to its own name, the file must still be there.

      Given the server has a file "a" holding "kept"
      And I send "RNFR a"
      When I send "RNTO a"
      Then the server has a file "a" holding "kept"

    @id:ftp.rename.into-nowhere @after:ftp.rename.file
    Scenario: A rename into a missing directory is refused, or really moves the file
      A server may refuse a new name whose directory is missing. If it reports success, the file must be there.

      Given the server has a file "a" holding "kept"
      And I send "RNFR a"
      When I send "RNTO absent/a"
      Then it is refused, or else
      And the server has a file "absent/a" holding "kept"

    @id:ftp.rename.refusal-keeps @after:ftp.rename.file
    Scenario: A rename does not destroy a file that is in the way of its path
      A rename concerns only the two names that it gives, so a file whose name is a part of the new path must stay as it was.

      Given the server has a file "a" holding "kept"
      And the server has a file "b" holding "in the way"
      And I send "RNFR a"
      When I send "RNTO b/a"
      Then the server has a file "b" holding "in the way"
      And the server refuses it
      And the server has a file "a" holding "kept"

    @id:ftp.rename.below-file @after:ftp.rename.file @after:ftp.rename.refusal-keeps @interop
    Scenario: A rename to a path below a file is refused, and the file stays
      Clients expect a rename to fail and change nothing if the new path leads through a file. Otherwise they cannot find what they renamed.

      Given the server has a file "a" holding "kept"
      And the server has a file "b" holding "in the way"
      And I send "RNFR a"
      When I send "RNTO b/a"
      Then it is refused
      And the server has a file "a" holding "kept"

    @id:ftp.rename.missing-early @interop @rfc959:5.4 @harm:cosmetic
    Scenario: RNFR of a file that does not exist is refused at once
      Clients report the step that failed. If RNFR accepts a missing file, they blame the new name for a mistake in the old one.

      When I send "RNFR absent"
      Then the reply is 550 or 450

    @id:ftp.rename.missing
    Scenario: A rename of a file that does not exist is refused by RNTO at the latest
      A server must not report the renaming of a file that does not exist, nor harm the file that has the new name.

      Given the server has a file "b" holding "kept"
      When I send "RNFR absent"
      And I send "RNTO b"
      Then it is refused
      And the server has a file "b" holding "kept"

    @id:ftp.rename.no-source @rfc959:5.4 @harm:breaks-clients
    Scenario: RNTO without RNFR is out of sequence
      RNTO renames the file that the RNFR just before it named, so without one a server must refuse it, normally with 503.

      When I send "RNTO new"
      Then the reply is 503

    @id:ftp.rename.once @after:ftp.rename.file @after:ftp.rename.no-source
    Scenario: One RNFR serves one RNTO
      RNTO renames the file that the RNFR just before it named, so a second RNTO must be refused and rename nothing.

      Given the server has a file "a" holding "first"
      And I send "RNFR a"
      And I send "RNTO b"
      And the server has a file "a" holding "second"
      When I send "RNTO c"
      Then it is refused
      And the server has no file "c"

    @id:ftp.rename.latest @after:ftp.rename.file
    Scenario: A second RNFR does not leave the first in force
      RNTO renames the file that the RNFR just before it named, so the file of an earlier RNFR must stay where it is.

      Given the server has a file "a" holding "first"
      And the server has a file "b" holding "second"
      And I send "RNFR a"
      When I send "RNFR b"
      Then the server accepts it
      When I send "RNTO c"
      Then the server has a file "a" holding "first"

    @id:ftp.rename.stale @after:ftp.rename.once @after:ftp.rename.file @after:ftp.rename.no-source @interop
    Scenario: An RNFR does not outlive the commands that follow it
      A server that remembers an RNFR through other commands lets a stray RNTO move a file that the client had given up renaming.

      Given the server has a file "a" holding "kept"
      And I send "RNFR a"
      When I send "PWD"
      And I send "TYPE I"
      And I send "RNTO b"
      Then it is refused

  Rule: APPE adds to the end

    Background:
      Given the server supports APPE

    @id:ftp.appe.existing
    Scenario: APPE keeps the old content in front
      APPE must add the data to the end of an existing file and keep what was there.

      Given the server has a file "a" holding "first, "
      When I upload "second" with "APPE a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "first, second"

    @id:ftp.appe.new @after:ftp.appe.existing
    Scenario: APPE creates a file that does not exist
      APPE of a name that does not exist must create the file.

      Given the server has a file "other" holding "x"
      And I upload "y" with "APPE other"
      When I upload "brand new" with "APPE a"
      Then it succeeds
      And the server has a file "a" holding "brand new"

    @id:ftp.appe.large @after:ftp.appe.existing @after:ftp.binary.every-byte
    Scenario: APPE adds binary data twice without gap or overlap
      Each APPE must add its data exactly at the end of the file, however long the file and the data are.

      Given the server has a file "a" holding 30001 random bytes
      When I upload 40000 random bytes from offset 30001 with "APPE a"
      Then it succeeds unless policy forbids it
      When I upload 9 random bytes from offset 70001 with "APPE a"
      Then it succeeds
      And the server has a file "a" holding 70010 random bytes

    @id:ftp.appe.nothing @after:ftp.appe.existing @after:ftp.stor.empty
    Scenario: Adding nothing changes nothing
      APPE with no data must succeed and leave the file as it was.

      Given the server has a file "a" holding "kept"
      When I upload "" with "APPE a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "kept"

    @id:ftp.appe.text @after:ftp.appe.existing @after:ftp.ascii.round-trip @after:ftp.ascii.download
    Scenario: APPE adds lines of text
      APPE in ASCII type must add its lines after those that the file already has.

      Given I send "TYPE A"
      And I upload "one\r\n" as "a"
      When I upload "two\r\n" with "APPE a"
      Then the server accepts it
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.appe.then-stor @after:ftp.appe.existing @after:ftp.stor.replace
    Scenario: A STOR after APPE replaces the file again
      STOR must replace the content of a file, even if the transfer before it was an APPE.

      Given the server has a file "a" holding "first, "
      And I upload "second" with "APPE a"
      When I upload "new" as "a"
      Then the server accepts it
      And the server has a file "a" holding "new"

    @id:ftp.appe.missing-directory @after:ftp.stor.missing-directory
    Scenario: APPE into a missing directory is refused, or really stores the file
      A server may refuse APPE to a path whose directory is missing. If it reports success, the file must be there.

      When I upload "lost?" with "APPE absent/a"
      Then it is refused, or else
      And the server has a file "absent/a" holding "lost?"

  @rfc1123:4.1.2.9
  Rule: STOU picks a name and tells it

    Background:
      Given the server supports STOU

    @id:ftp.stou.names @harm:breaks-clients
    Scenario: STOU gives the name after "FILE:" in its 125 or 150
      A server must tell the name that it chose for STOU in the 125 or 150 reply, in the form "150 FILE: name".

      When I upload "unique" with "STOU"
      Then it succeeds unless policy forbids it
      And the preliminary reply shows the word FILE, a colon and a name straight after the code: /^1\d\d[ -]FILE: \S/

    @id:ftp.stou.fetch @after:ftp.stou.names
    Scenario: The name that STOU gives holds the data
      The name that a server gives in its reply to STOU must be that of the file it writes.

      When I upload "unique" with "STOU"
      Then the server accepts it
      And the preliminary reply shows a name after the word FILE and a colon: /FILE: (?<name>.+)/
      And the server has a file "{name}" holding "unique"

    @id:ftp.stou.twice @after:ftp.stou.names @after:ftp.stou.fetch @rfc959:4.1.3
    Scenario: A second STOU gets another name
      STOU must choose a name that is not yet in use in the directory, so that it overwrites nothing.

      When I upload "first" with "STOU"
      Then the server accepts it
      And the preliminary reply shows a name after the word FILE and a colon: /FILE: (?<name>.+)/
      When I upload "second" with "STOU"
      Then it succeeds
      And the server has a file "{name}" holding "first"

    @id:ftp.stou.suggestion @after:ftp.stou.names @interop
    Scenario: A name that the client suggests, as BSD's does, is not overwritten
      The BSD client sends a name with STOU when it is told not to overwrite. A server that simply stores under it destroys that file.

      Given the server has a file "a" holding "kept"
      When I upload "another" with "STOU a"
      Then the server has a file "a" holding "kept"
