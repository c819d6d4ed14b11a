@machine @in-process @elks:ftp-server @must
Feature: Two machines move many files
  ktcp holds about seven connections, and each stays for 4 s after it is closed. The programs recognise each other, and pause between files.

  Background:
    Given the machine has the limits of ktcp
    And the machine is a 386/25
    And the machine's disk has 15 files named "/root/f" and a number
    And the machine boots with "net=ne0"
    And the second machine has the limits of ktcp
    And the second machine is a 386/25
    And the second machine's disk has 15 files named "/root/g" and a number
    And the second machine boots with "LOCALIP=10.0.2.16 net=ne0"

  @id:two.recognise
  Scenario: The client sets the delay on both sides
    When I type "ftp elks15\n\n\ndelay\n"
    Then it says "Server is ELKS; setting passive mode delay to 800ms\n200 mget delay set to 800ms.\nftp> delay\nDelay between MPUT files is 800ms"

  @id:two.with-delay
  Scenario Outline: With the delay a long <command> completes
    When I type "ftp -i -d 0 elks15\n\n\n<command> *\n"
    Then it says "<command>: 15 files transferred."

    Examples:
      | command |
      | mget    |
      | mput    |

  @id:two.without-delay
  Scenario Outline: Without it a long <command> runs out of connections
    When I type "ftp -i -d 0 elks15\n\n\nsite mdly 0\ndelay 0\n<command> *\n"
    Then it says "No buffer space available"
    And the output matches /^<command>: [4-7] files transferred/

    Examples:
      | command |
      | mget    |
      | mput    |
