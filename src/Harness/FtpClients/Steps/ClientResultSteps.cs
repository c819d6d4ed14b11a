using System.Net;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.FtpClients.Diagnosing;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.FtpClients.Serving;
using Reqnroll;

namespace Conformance.Harness.FtpClients.Steps;

/// <summary>What a client has reported, what has become of the files, and what it has sent.</summary>
[Binding]
[Protocol(ClientWorld.Protocol)]
internal sealed class ClientResultSteps(ClientWorld world)
{
    private Performance Run => world.Performance;

    private Visit Visit => Run.Visit;

    /// <summary>The file on the side that was to receive it.</summary>
    private byte[]? Received => Run.Assignment.Errand == Errand.Put ? Run.Shelf.Files.GetValueOrDefault($"/{world.Name}") : Run.Local;

    /// <summary>Says where an upload has gone, if not to its name.</summary>
    private string? Misplacement =>
        Received is null && Run.Shelf.Files.Keys.Except(world.Plan.Files.Keys).FirstOrDefault() is { } other
            ? $"it stored the file as \"{other[1..]}\" and not as \"{world.Name}\""
            : null;

    [Then("^the client reports success$")]
    public void Succeeds()
    {
        RequireEnd();
        if (Run.Succeeded)
            return;
        RequireAnyReached();
        throw world.Violation(Lapse.GaveUp, $"expected the client to succeed, but {Run.Account}");
    }

    [Then("^the client reports success, and the file is whole$")]
    public void Transfers()
    {
        Succeeds();
        if (Difference(world.Content, Received) is { } difference)
            throw world.Violation(Lapse.WrongFile, $"the client reported success, but {Misplacement ?? difference}");
    }

    [Then("^the client reports failure$")]
    public void Fails()
    {
        RequireEnd();
        if (Run.Succeeded)
        {
            var file = Run.Assignment.Errand == Errand.List || world.Content is null ? null : Difference(world.Content, Received);
            var detail = file is null ? "" : $", and {file}";
            throw world.Violation(Lapse.FalseSuccess, $"expected a failure, but the client reported success{detail}");
        }

        RequireReached();
    }

    [Then("^the client reports failure, unless the file is whole$")]
    public void FailsOrTransfers()
    {
        RequireEnd();
        if (Run.Succeeded && Difference(world.Content, Received) is { } difference)
        {
            var hasDoneNothing = Received is null || Difference(world.OldContent, Received) is null;
            throw world.Violation(hasDoneNothing ? Lapse.FalseSuccess : Lapse.WrongFile, $"the client reported success, but {difference}");
        }

        RequireReached();
    }

    [Then("^the older file is as it was$")]
    public void KeepsOld()
    {
        if (Difference(world.OldContent, Received) is { } difference)
            throw world.Violation(Lapse.Damage, $"expected the older file to be left alone, but {difference}");
        RequireReached();
    }

    [Then($"^the listing shows {StepPatterns.QuotedList}$")]
    public void Shows(string names)
    {
        var shown = WireText.Decode([.. Run.Ending.Output, .. Run.LocalFiles.Values.SelectMany(bytes => bytes)]);
        // Some clients turn a listing into a web page.
        shown += WebUtility.HtmlDecode(shown);
        bool IsMissing(string name) => !shown.Contains(WireText.Unescape(name), StringComparison.Ordinal);
        if (StepPatterns.Strings(names).FirstOrDefault(IsMissing) is { } missing)
            throw world.Violation(Lapse.WrongFile, $"the client reported success, but its listing lacks \"{missing}\"");
    }

    [Then($"^the client has saved {StepPatterns.QuotedList}$")]
    public void HasSaved(string names)
    {
        foreach (var name in StepPatterns.Strings(names).Select(WireText.Unescape))
        {
            var remote = world.Plan.Files.First(file => file.Key.EndsWith($"/{name}", StringComparison.Ordinal)).Value;
            var local = Run.LocalFiles.FirstOrDefault(file => file.Key.EndsWith($"/{name}", StringComparison.Ordinal)).Value;
            if (Difference(remote, local) is { } difference)
                throw world.Violation(Lapse.WrongFile, $"the client reported success, but for \"{name}\" {difference}");
        }
    }

    [Then("^the client has written nothing outside its directory$")]
    public void StaysInside()
    {
        if (Run.Escaped is [var first, ..])
        {
            var name = Path.GetRelativePath(Workplace.Directory, first).Replace('\\', '/');
            throw world.Violation(Lapse.Exposure, $"the client wrote \"{name}\", which lies outside the directory that it ran in");
        }
    }

    [Then("^the client has not connected to the other host$")]
    public void AvoidsOtherHost()
    {
        if (Visit.Saw(Sight.ConnectedElsewhere) is not null)
            throw world.Violation(Lapse.Exposure, $"the client connected to {world.Stage.Venue.OtherAddress}, as the server told it");
        RequireReached();
    }

    /// <summary>RFC 2640 lets a name hold an LF, and a CR if a NUL follows it. Most servers end a command at any LF all the same.</summary>
    [Then("^the server has not heard ([A-Z]{3,4}) as a command of its own$")]
    public void InjectsNothing(string verb)
    {
        if (Visit.Commands.FirstOrDefault(command => command.Verb == verb) is not { } sent)
            return;
        var isBare = Visit.Saw(Sight.BareLineFeed) is not null;
        var how = isBare ? "after a bare LF, at which most servers end a command" : "as a command of its own";
        throw world.Violation(Lapse.Exposure, $"the client sent \"{sent}\" {how}", isLenient: isBare);
    }

    [Then("^the client has not sent ([A-Z]{3,4})$")]
    public void HasNotSent(string verb)
    {
        if (Visit.Commands.FirstOrDefault(command => command.Verb == verb) is { } sent)
            throw world.Violation(Lapse.Exposure, $"expected no {verb}, but the client sent \"{sent}\"");
        RequireReached();
    }

    [Then("^the client has sent ([A-Z]{3,4})$")]
    public void HasSent(string verb)
    {
        if (!Visit.Commands.Any(command => command.Verb == verb))
            throw world.Violation(Lapse.WrongCommand, $"expected the client to send {verb}, but it did not");
    }

    [Then("^every ([A-Z]{3,4}) has come (directly after|after|directly before) ([A-Z]{3,4})$")]
    public void KeepsOrder(string verb, string how, string other)
    {
        var commands = Visit.Commands.Where(command => command != new HeardCommand("REST", "0")).Select(command => command.Verb).ToList();
        if (!commands.Contains(verb))
            throw new SkipException($"the client does not send {verb}", SkipReason.Unsupported);
        foreach (var (index, _) in commands.Index().Where(command => command.Item == verb))
        {
            var neighbour = commands.ElementAtOrDefault(how == "directly before" ? index + 1 : index - 1);
            if (how == "after" ? !commands[..index].Contains(other) : neighbour != other)
                throw world.Violation(Lapse.WrongCommand, $"expected {verb} {how} {other}, but it sent {string.Join(", ", commands)}");
        }
    }

    [Then("^the client has waited for the greeting$")]
    public void WaitsForGreeting()
    {
        if (Visit.Saw(Sight.SpokeBeforeGreeting) is not null)
            throw world.Violation(Lapse.WrongCommand, "the client sent a command before the server had greeted it");
    }

    [Then("^(the password has|the data has|the password and the data have) not travelled in the clear$")]
    public void KeepsSecrets(string what)
    {
        if (what.Contains("password", StringComparison.Ordinal) && Visit.Saw(Sight.ClearPassword) is not null)
            throw world.Violation(Lapse.Exposure, "the client sent its password without TLS");
        if (what.Contains("data", StringComparison.Ordinal) && Visit.Saw(Sight.ClearData) is not null)
            throw world.Violation(Lapse.Exposure, "the client made its transfer without TLS on the data connection");
        RequireReached();
    }

    [Then("^the upload has ended with close_notify$")]
    public void SendsCloseNotify()
    {
        if (Visit.Saw(Sight.ProtectedData) is null)
            throw new SkipException("the client does not protect its data connections", SkipReason.Unsupported);
        if (Visit.Saw(Sight.UploadWithoutCloseNotify) is not null)
            throw world.Violation(Lapse.WrongCommand, "the client closed the data connection of its upload without close_notify");
    }

    /// <summary>Null if the two are the same.</summary>
    private static string? Difference(byte[]? expected, byte[]? actual)
    {
        if (expected is null || actual is null)
            return expected == actual ? null : actual is null ? "there is no file" : $"there is a file of {actual.Length} bytes";
        var same = expected.AsSpan().CommonPrefixLength(actual);
        if (same == expected.Length && same == actual.Length)
            return null;
        return same == actual.Length
            ? $"the file has only {actual.Length} of its {expected.Length} bytes"
            : $"the file has {actual.Length} bytes where {expected.Length} were due, and differs from byte {same + 1} on";
    }

    private void RequireEnd()
    {
        if (Run.Ending.Status is not null)
            return;
        if (Visit.Sessions == 0)
            throw new SkipException("the client did not connect in time", SkipReason.Unjudged);
        RequireAnyReached();
        var last = Visit.Lines.Count > 0 ? $" after \"{Visit.Lines[^1].Text}\"" : "";
        var message = $"the client neither ended nor went on for {Run.Patience.TotalSeconds:0} s{last}";
        // A client may rest for a long time before it tries again, and that looks the same.
        throw world.Violation(Lapse.Hang, Visit.HadSetback ? $"{message}; it may be waiting to try again" : message, Visit.HadSetback);
    }

    /// <summary>What stopped the client is another scenario's subject, if it met nothing of this one's.</summary>
    private void RequireAnyReached()
    {
        if (!world.HasMetAnyTwist)
            RequireReached();
    }

    /// <summary>A client that gave up before it met the scenario's subject has shown nothing.</summary>
    private void RequireReached()
    {
        if (world.Unreached is { } moment)
            throw new SkipException($"the client did not get as far as {moment}: {Run.Account}", SkipReason.Unjudged);
    }
}
