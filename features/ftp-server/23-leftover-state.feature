@ftp-server @rfc959:4.1.3 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
Feature: State that outlives its command
  An offset, the first half of a rename or a way of storing belongs to one command, and a setting belongs to one session.

  Background:
    Given I am logged in

  @rfc3659:5.3 @after:ftp.rest.download @after:ftp.rest.once
  Rule: An offset serves one transfer

    Background:
      Given the server supports REST
      And the server has a file "digits" holding "0123456789"

    @id:ftp.leftover.rest-upload @after:ftp.rest.upload @after:ftp.rest.upload-once
    Scenario Outline: The offset of <verb> does not carry over to a download
      REST applies only to the transfer that comes straight after it, so a download after a resumed upload must start at the beginning.

      Given the server supports <verb>
      And the server has a file "part" holding "abcde"
      When I send "REST 5"
      Then the server accepts it
      When I upload "fgh" with "<verb> part"
      Then the server accepts it
      When I download "digits"
      Then I receive "0123456789"

      Examples:
        | verb |
        | STOR |
        | APPE |

    @id:ftp.leftover.rest-refused @interop
    Scenario Outline: The offset of a refused <verb> does not carry over to a download
      Few clients send REST 0 after a resumed transfer was refused. If the offset stays, their next file silently loses its start.

      When I send "REST 5"
      Then the server accepts it
      When I fetch "<verb> absent/a"
      Then the server refuses it
      When I download "digits"
      Then I receive "0123456789"

      Examples:
        | verb |
        | RETR |
        | STOR |

    @id:ftp.leftover.rest-listing @after:ftp.list.works @interop
    Scenario: An offset in front of a listing serves one download at most
      A server may save such an offset for the next download. If it keeps it any longer, later files silently lose their start.

      When I send "REST 5"
      Then the server accepts it
      When I fetch "LIST"
      Then the server accepts it
      When I download "digits"
      And I download "digits"
      Then I receive "0123456789"

    @id:ftp.leftover.rest-replace @after:ftp.stor.replace @after:ftp.rest.not-for-next-upload
    Scenario: An upload after a resumed download replaces the whole file
      REST applies only to the transfer that comes straight after it, so a later STOR must leave nothing of the old content.

      When I send "REST 5"
      Then the server accepts it
      When I download "digits"
      Then the server accepts it
      When I upload "new" as "digits"
      Then the server accepts it
      And the server has a file "digits" holding "new"

    @id:ftp.leftover.rest-zero @after:ftp.stor.replace @after:ftp.rest.zero
    Scenario: An upload after REST 0 replaces the whole file
      An offset of zero means no restart, so the STOR that follows must leave nothing of the old content.

      When I send "REST 0"
      Then the server accepts it
      When I upload "new" as "digits"
      Then the server accepts it
      And the server has a file "digits" holding "new"

  @interop @harm:breaks-clients @after:ftp.rename.file @after:ftp.rename.stale
  Rule: An RNFR serves the command that follows it

    Background:
      Given the server supports RNFR
      And the server has a file "a" holding "kept"

    @id:ftp.leftover.rnfr-refused-rnto @after:ftp.rename.once
    Scenario: A refused RNTO ends the rename
      A server that remembers an RNFR after its RNTO failed lets a stray RNTO move a file that the client had given up renaming.

      When I send "RNFR a"
      Then the server asks for more
      When I send "RNTO absent/a"
      Then the server refuses it
      And the server stays on the line
      When I send "RNTO b"
      Then the server has a file "a" holding "kept"

    @id:ftp.leftover.rnfr-refused-rnfr @after:ftp.rename.latest
    Scenario: A refused RNFR does not leave an earlier one in force
      A script may send RNTO without looking at the reply to RNFR. A server that falls back on an earlier RNFR moves the wrong file.
      This is judged only on a server that gives up a rename at other commands.

      When I send "RNFR a"
      And I send "PWD"
      And I send "TYPE I"
      And I send "RNTO b"
      Then the server refuses it
      And the server stays on the line
      When I send "RNFR a"
      Then the server asks for more
      When I send "RNFR absent"
      Then the server refuses it
      When I send "RNTO b"
      Then the server has a file "a" holding "kept"

    @id:ftp.leftover.rnfr-cwd @after:ftp.cwd.enters
    Scenario: A CWD inside a rename does not change which file is meant
      A server may refuse a rename that has a CWD in the middle. If it looks the old name up anew, it moves a file that nobody named.

      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "not meant"
      When I send "RNFR a"
      Then the server asks for more
      When I send "CWD sub"
      Then the server accepts it
      When I send "RNTO b"
      Then the server has a file "sub/a" holding "not meant"

  Rule: A way of storing serves one upload

    Background:
      Given the server has a file "a" holding "the old content"

    @id:ftp.leftover.appe-refused @after:ftp.stor.replace @after:ftp.appe.then-stor
    Scenario: A STOR after a refused APPE replaces the file
      STOR must replace the content of a file, even if the command before it was an APPE that failed.

      Given the server supports APPE
      When I upload "more" with "APPE absent/a"
      Then the server refuses it
      When I upload "new" as "a"
      Then the server accepts it
      And the server has a file "a" holding "new"

    @id:ftp.leftover.stou @after:ftp.stor.replace @after:ftp.stou.names
    Scenario: A STOR after STOU uses the name that it is given
      STOR must store the data under the name that it gives, even if the server chose the name for the upload before it.

      Given the server supports STOU
      When I upload "unique" with "STOU"
      Then the server accepts it
      When I upload "new" as "a"
      Then the server accepts it
      And the server has a file "a" holding "new"

    @id:ftp.leftover.carriage-return @after:ftp.ascii.round-trip @after:ftp.ascii.upload-split @rfc959:3.1.1.1
    Scenario: A CR at the end of one text does not turn up in the next
      Each upload must be stored with its own data only, also if the one before it stopped in the middle of a line end.

      Given I send "TYPE A"
      When I upload "one\r" as "b"
      Then the server accepts it
      When I upload "two" as "c"
      Then the server accepts it
      When I download "c"
      Then the server accepts it
      And the data shows the word that was uploaded, with nothing in front of it: /\Atwo/

  @rfc959:4.1.2 @after:ftp.binary.line-ends
  Rule: The type outlasts a transfer that fails

    Background:
      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE I"

    @id:ftp.leftover.type-refused @after:ftp.type.outlasts-listing @after:ftp.retr.after-refusal
    Scenario Outline: Image type is still in force after <verb> of a missing name
      A server must remember the type until the client changes it, also through a transfer that it cannot carry out.

      When I fetch "<verb> absent"
      And I download "a"
      Then I receive "one\ntwo\r\n"

      Examples:
        | verb |
        | RETR |
        | LIST |

    @id:ftp.leftover.type-aborted @after:ftp.abor.upload @after:ftp.abor.then-transfer
    Scenario: Image type is still in force after an aborted upload
      A server must remember the type until the client changes it. ABOR ends a transfer and resets no setting.

      Given the server supports ABOR
      And I start "STOR b"
      And I write 2000 random bytes to the data connection
      And I wait 50 ms
      When I send "ABOR"
      And I wait 50 ms
      And I close the data connection
      Then the transfer ends with 2xx, 4xx or 5xx
      And the server accepts it
      When I download "a"
      Then I receive "one\ntwo\r\n"

  @rfc959:5.3 @interop
  Rule: Nothing of one command line is left for the next

    Background:
      Given the server has a file "a" holding "kept"

    @id:ftp.leftover.argument @after:ftp.dele.file
    Scenario: DELE without a name does not use the name of the command before
      A script with an empty variable sends DELE alone. A server that still has the last name in its buffer deletes that file.

      Given I download "a"
      When I send "DELE"
      Then the server has a file "a" holding "kept"

    @id:ftp.leftover.long-line @after:ftp.line.long @harm:breaks-clients
    Scenario: The rest of a long line does not spoil the next command
      A deep path can make a line longer than a small server's buffer. If its end stays there, the client's next command is garbled.

      When I send "CWD {1100*x}"
      Then it is refused or the connection is closed
      And the server stays on the line
      When I send "TYPE I"
      Then it succeeds

  @rfc959:4.1.1 @interop
  Rule: A new session inherits nothing

    @id:ftp.leftover.session-type @after:ftp.sessions.type @after:ftp.ascii.download @must @rfc959:5.1
    Scenario: The type of one session is not the default of the next
      Every session must start with the same default type, whichever type the session before it chose.

      Given the server has a file "a" holding "one\ntwo\n"
      And I send "TYPE A"
      And I start a new session
      And I send no TYPE command
      When I download "a"
      Then the server accepts it
      And the data shows some text: /\A(?<default>[\s\S]*)\z/
      When I send "TYPE I"
      And I start a new session
      And I send no TYPE command
      And I download "a"
      Then the data shows the same line ends as in the session before: /\A{default}\z/

    @id:ftp.leftover.session-facts @after:ftp.facts.select @rfc3659:7.9 @harm:breaks-clients
    Scenario: The facts that one session selected are not the default of the next
      Most clients never send OPTS MLST. They lose sizes or types on a server that keeps the selection of the client before them.

      Given the server supports MLST
      And the server has a file "a" holding "x"
      When I send "OPTS MLST type;size;"
      Then the server accepts it
      When I start a new session
      And I send "MLST a"
      Then the server accepts it
      And the size fact of "a" shows a number: /\d/
      When I send "OPTS MLST type;"
      And I start a new session
      And I send "MLST a"
      Then the reply shows the size fact, as it did in the session before: /(?i)size=/

    @id:ftp.leftover.session-epsv-all @after:ftp.epsv-all.accepted @after:ftp.pasv.reply @rfc2428:4 @harm:breaks-clients
    Scenario: EPSV ALL binds only the session that sent it
      Older clients know only PASV and PORT. They cannot transfer on a server that holds them to another client's EPSV ALL.

      Given the server supports PASV
      When I send "PASV"
      Then the server accepts it
      When I send "EPSV ALL"
      Then the server accepts it
      When I start a new session
      And I send "PASV"
      Then it succeeds

    @id:ftp.leftover.session-directory @after:ftp.cwd.new-session @after:ftp.hang-up.close
    Scenario: A client that leaves without QUIT does not leave its directory to the next
      A server that cleans up only at QUIT starts the next client in another directory, where its paths reach the wrong files.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I close the control connection
      And I connect
      And I log in
      And I send "PWD"
      Then the reply shows no path of the directory that was entered before: /{dir}\/sub/

    @id:ftp.leftover.session-login @after:ftp.early.cwd @after:ftp.sessions.login @after:ftp.hang-up.close @must @harm:security
    Scenario: A client that leaves without QUIT does not leave its login to the next
      A server must log the user out when the control connection closes, so the next client has no access until it has logged in.

      Given the server checks passwords
      And the server has a file "a" holding "kept"
      When I close the control connection
      And I connect
      And I send "DELE {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.leftover.session-line @after:ftp.split.unfinished @after:ftp.hang-up.close @harm:breaks-clients
    Scenario: Half a line from a client that left does not spoil the next login
      A server with one buffer for all its clients may put the next client's USER behind the unfinished line, and refuse it.

      When I write "XQZ"
      And I close the control connection
      And I connect
      And I log in
      Then it succeeds
