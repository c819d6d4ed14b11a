@counter:1
Feature: A counter on the network
  A client sends one command on each line, and the server answers each with one line.
  Every connection has a counter of its own, which starts at zero.

  @id:counter.add @must @harm:data-loss
  Scenario: ADD answers with the new total
    When I send "ADD 2"
    And I send "ADD 3"
    Then the answer is "5"

  @id:counter.unknown @must @harm:breaks-clients
  Scenario: An unknown command is refused and changes nothing
    When I send "SUB 2"
    Then the answer is "ERROR"
    When I send "ADD 0"
    Then the answer is "0"

  @id:counter.case @should @harm:breaks-clients
  Scenario: Commands work in lower case too
    When I send "add 1"
    Then the answer is "1"
