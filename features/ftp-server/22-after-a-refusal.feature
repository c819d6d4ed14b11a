@ftp-server @rfc959:4.2 @must @harm:breaks-clients @after:ftp.stor.new @after:ftp.retr.file
Feature: The session after a refusal
  A refused command has no effect. The next download shows that the session is still there, logged in and in the same directory.

  Background:
    Given I am logged in
    And the server has a file "a" holding "still here"

  Rule: A refused command leaves the session as it was

    @id:ftp.refused.name @after:ftp.dele.missing @after:ftp.rmd.missing @after:ftp.cwd.missing-stays @after:ftp.size.missing
    Scenario Outline: The session goes on after <verb> of a name that will not do
      A refused command has no effect, so a server must carry out the next download as usual, from the same directory.

      Given the server supports <verb>
      When I send "<verb> <name>"
      Then the server refuses it
      And the server sets up another transfer
      When I download "a"
      Then I receive "still here"

      Examples:
        | verb | name     |
        | CWD  | absent/a |
        | MKD  | a        |
        | RMD  | absent   |
        | DELE | absent   |
        | RNFR | absent   |
        | SIZE | absent   |
        | MDTM | absent   |
        | MLST | absent   |

    @id:ftp.refused.command @after:ftp.refused.name.dele
    @after:ftp.unknown.survives @after:ftp.rename.no-source @after:ftp.rest.answered @interop
    Scenario Outline: The session goes on after <what>
      Clients try commands and values to learn what a server has. They fail on one that then hangs up or forgets their login.

      When I send "<command>"
      Then the server refuses it
      And the server sets up another transfer
      When I download "a"
      Then I receive "still here"

      Examples:
        | what              | command       |
        | an unknown mode   | MODE X        |
        | an unknown option | OPTS XQZW ON  |
        | a malformed PORT  | PORT nonsense |
        | a malformed REST  | REST abc      |
        | RNTO without RNFR | RNTO b        |

  @after:ftp.retr.after-refusal @after:ftp.pasv.again @after:ftp.refused.name.dele
  Rule: A refused transfer leaves nothing in the way of the next

    @id:ftp.refused.transfer @after:ftp.stor.missing-directory @after:ftp.list.missing @after:ftp.nlst.missing @after:ftp.mlsd.missing
    Scenario Outline: The session goes on after a refused <verb> whose data connection was ready
      A refused transfer has no effect, so a server must carry out the next download as usual, over the new data connection.

      Given the server supports <verb>
      When I fetch "<verb> absent/a"
      Then the server refuses it
      And the server sets up another transfer
      When I download "a"
      Then I receive "still here"

      Examples:
        | verb |
        | RETR |
        | STOR |
        | APPE |
        | LIST |
        | NLST |
        | MLSD |

    @id:ftp.refused.repeatedly @after:ftp.refused.transfer.retr @interop
    Scenario: Refused downloads do not use anything up
      Clients often ask for several missing files in a row. A server that loses a socket to each refusal soon cannot transfer at all.

      When I download "absent"
      Then the server refuses it
      And the server sets up another transfer
      When I download "absent"
      Then the server sets up another transfer
      When I download "absent"
      Then the server sets up another transfer
      When I download "a"
      Then I receive "still here"

    @id:ftp.refused.no-connection @after:ftp.port.nobody-there @after:ftp.pasv.after-port @rfc959:4.1.2
    Scenario: Passive mode works after active mode has failed
      The last data port that was agreed is the one in force, so a server must use PASV after it could not reach the port of a PORT.

      Given the server supports PORT
      When I send PORT for a port where nothing listens
      Then the server accepts it
      When I send "RETR a"
      Then the server refuses it
      And the server sets up another transfer
      When I download "a"
      Then I receive "still here"
