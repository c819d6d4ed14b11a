using System.Text.RegularExpressions;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Deals with what was hidden in a log, and hides the passwords that were not.</summary>
/// <remarks>A masked data address is replaced by a well-formed one, which the writer then turns into the usual pattern.</remarks>
internal sealed partial class Unmasker(Guesses guesses)
{
    private const string SomeHostAndPort = "127,0,0,1,0,0";
    private const string AddressGuess = "the address of the data connection is masked or malformed; replay and mock put in their own";
    private const string MaskGuess = "some text here looks masked, so it becomes a pattern that matches anything";

    // A paste has a few command lines at most, and each password costs a search of every line.
    private const int MostPasswordsOutside = 16;

    /// <summary>The passwords in URLs and in curl's --user. A log often starts with the command line that made it.</summary>
    public static string[] PasswordsOutsideTheConversation(string log) =>
        [
            .. Credentials()
                .Matches(log)
                .Select(match => match.Groups["password"].Value)
                .Where(password => !Masks.IsHiddenPassword(password))
                .Distinct()
                .Take(MostPasswordsOutside)
                .SelectMany(password => (string[])[password, Uri.UnescapeDataString(password)])
                .Distinct(),
        ];

    public void Mend(LoggedTurn logged)
    {
        var turn = logged.Turn;
        if (Transcript.SetsUpTls(turn.Verb))
            return;
        for (var i = 0; i < turn.Replies.Count; i++)
            turn.Replies[i] = Mend(turn.Replies[i], logged.ReplyLines[i]);
        if (turn.Command is { } command)
            turn.Command = command with { Argument = MendArgument(command, logged.Line, turn.Final?.IsRefusal == true) };
    }

    private string MendArgument(SentCommand command, int line, bool isRefused)
    {
        var argument = command.Argument;
        switch (command.Verb)
        {
            case "PASS" or "ACCT":
                return Masks.IsHiddenPassword(argument) ? Masks.Hidden : argument;
            case "USER" when !isRefused:
                return argument;
            case "SITE" when PasswordChange().Match(argument) is { Success: true } change:
                guesses.Add(line, "this command seems to set a password, so its arguments become a pattern");
                return $"{change.Value}{Masks.Hidden}";
            // A malformed address that the server refused may be the point of the log.
            case "PORT" when !HostAndPort().IsMatch(argument) && (!isRefused || argument.Any(IsMaskLetter)):
                guesses.Add(line, AddressGuess);
                return SomeHostAndPort;
            case "EPRT" when argument.Split('|') is not ["", "1" or "2", _, _, ""] && !isRefused:
                guesses.Add(line, AddressGuess);
                return "|1|127.0.0.1|0|";
            default:
                if (Masks.AreIn(argument))
                    guesses.Add(line, command.Verb == "EPRT" ? AddressGuess : MaskGuess);
                return argument;
        }
    }

    private static bool IsMaskLetter(char letter) => letter is not (',' or ' ' or '-') && !char.IsAsciiDigit(letter);

    private FtpReply Mend(FtpReply reply, int line)
    {
        var lines = reply.Lines.ToList();
        if (reply.Code == 227 && !lines.Exists(HostAndPort().IsMatch))
        {
            guesses.Add(line, AddressGuess);
            lines[^1] = WithAddress(lines[^1], SomeHostAndPort);
        }
        else if (reply.Code == 229 && !lines.Exists(ExtendedPort().IsMatch))
        {
            guesses.Add(line, AddressGuess);
            lines[^1] = WithAddress(lines[^1], "|||0|");
        }
        else if (reply.Code == 229)
        {
            // The port becomes a pattern anyway, and its digits must not be mistaken for a password such as 1234.
            lines = lines.ConvertAll(text => ExtendedPort().Replace(text, "|||0|"));
        }

        if (lines.Exists(Masks.AreIn))
            guesses.Add(line, MaskGuess);
        if (reply.Command.Verb is "PASS" or "ACCT" || (reply.Command.Verb == "SITE" && PasswordChange().IsMatch(reply.Command.Argument)))
            lines = lines.ConvertAll(text => WithoutEcho(text, reply.Command));
        return reply with { Lines = lines };
    }

    private static string WithAddress(string reply, string address)
    {
        var open = reply.IndexOf('(', StringComparison.Ordinal);
        var close = reply.LastIndexOf(')');
        if (open < 0)
            return $"{reply[..3]} Entering Passive Mode ({address})";
        return $"{reply[..open]}({address}){(close > open ? reply[(close + 1)..] : "")}";
    }

    /// <summary>A server may quote the command in its reply. There, even a password that is too short to search for is hidden.</summary>
    private static string WithoutEcho(string reply, SentCommand command)
    {
        var secrets = command.Verb == "SITE" ? command.Argument.Split(' ')[1..] : [command.Argument];
        var start = Utterance.StartsWithCode(reply) ? Math.Min(4, reply.Length) : 0;
        var text = EchoedPassword().Replace(reply[start..], Masks.Hidden);
        var hidden = secrets
            .Where(secret => !Masks.IsHiddenPassword(secret) && (command.Verb == "SITE" || secret.Length < NamedValues.ShortestValue))
            .ToHashSet();
        return reply[..start] + Word().Replace(text, word => hidden.Contains(word.Value) ? Masks.Hidden : word.Value);
    }

    [GeneratedRegex(@"\b(?:(?:25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9]),){5}(?:25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])(?![\w*#])")]
    private static partial Regex HostAndPort();

    [GeneratedRegex(@"\|\|\|[0-9]{1,5}\|")]
    private static partial Regex ExtendedPort();

    [GeneratedRegex("^(?:PSWD|C?PASSWD|PASSWORD|PASS|CPWD|CHPASS|ADDUSER) ", RegexOptions.IgnoreCase)]
    private static partial Regex PasswordChange();

    // The client may have hidden the password in its own line, and the server's echo still shows it.
    [GeneratedRegex(@"(?<=['""]PASS )[^'""]+")]
    private static partial Regex EchoedPassword();

    [GeneratedRegex(@"[^\s'""():,.]+")]
    private static partial Regex Word();

    [GeneratedRegex(
        @"ftps?://[^\s:/@]{1,100}:(?<password>[^\s/@]{1,100})@|(?:-u|--user) ['""]?[^\s:,]{1,100}[:,](?<password>[^\s'""]{1,100})"
    )]
    private static partial Regex Credentials();
}
