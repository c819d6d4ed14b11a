@transcripts @in-process @rfc959:7 @must
Feature: The starter transcripts
  These ship inside the tool, for "conform replay". Our own ftpd follows each of them.

  @id:transcript.starter
  Scenario Outline: <name>
    Then the server follows the transcript "<name>"

    Examples:
      | name     |
      | login    |
      | download |
      | upload   |
      | resume   |
      | rename   |
      | listing  |
      | curl     |
      | lftp     |
      | tnftp    |

  @id:transcript.inline @rfc1123:4.1.2.9
  Scenario: A transcript can stand in a feature, and carry a value from a reply to a command
    Then the server follows this transcript:
      """
      conform-transcript 1
      > TYPE I
      < 200
      > STOU
      < 150 FILE: {name=*}
      >> whatever its name
      < 226
      > RETR {name}
      < 150
      << whatever its name
      < 226
      """
