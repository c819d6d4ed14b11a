using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Files;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>
/// Judging "the listing": the data of LIST, NLST or MLSD, or the reply to MLST or STAT. Case is ignored, as FAT ignores it.
/// </summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class ListingSteps(FtpWorld world)
{
    private SentCommand Command => world.LastReply.Command;

    [Then($"^the listing names exactly {StepPatterns.QuotedList}$")]
    public void NamesExactly(string list) => RequireNames([.. StepPatterns.Strings(list).Select(world.Expand)]);

    [Then("^the listing names nothing$")]
    public void NamesNothing()
    {
        RequireNames([]);
        RequireWorking(world, Command.Verb);
    }

    [Then($"^the listing mentions {StepPatterns.QuotedList}$")]
    public void Mentions(string list)
    {
        var lines = Lines();
        var names = StepPatterns.Strings(list).Select(world.Expand);
        if (names.FirstOrDefault(name => !lines.Any(line => Listing.IsAbout(line, name))) is { } missing)
            throw Wrong($"the listing from {Command} does not mention \"{missing}\"; it has {Show(lines)}");
    }

    [Then($"^the listing does not mention {StepPatterns.Quoted}$")]
    public void DoesNotMention(string name)
    {
        // A refusal lists nothing, unless data came with it.
        if (Lines(allowRefusal: true).Find(line => Listing.IsAbout(line, world.Expand(name))) is { } line)
            throw Wrong($"the listing from {Command} has the line \"{line}\"; expected no mention of \"{world.Expand(name)}\"");
        RequireWorking(world, Command.Verb);
    }

    [Then($@"^the listing has (\d+) lines that match {StepPatterns.Pattern}$")]
    public void CountLines(int count, string pattern) => RequireCount(count, pattern, $"a match for /{pattern}/");

    [Then(@"^the listing has (\d+) lines that show ([^/]+?): " + StepPatterns.Pattern + "$")]
    public void CountLinesShowing(int count, string words, string pattern) => RequireCount(count, pattern, words);

    [Then("^every name in the listing can be downloaded$")]
    public async Task AllDownloadable()
    {
        var command = Command;
        var names = Lines().FindAll(line => UnixPath.Name(line) is not ("." or ".."));
        if (names.Count == 0)
            throw Wrong($"the listing from {command} is empty");
        foreach (var name in names.Take(10))
        {
            var reply = (await (await world.UseAsync()).TransferAsync($"RETR {name}", "I")).Reply;
            if (reply.IsSuccess)
                continue;
            var symptom = world.Calibration.IsBroken("RETR")
                ? reply.Symptom(Trouble.Refusal)
                : new FtpSymptom(Trouble.WrongListing, command.Verb);
            throw new ViolationException($"{command} listed \"{name}\", but {reply}")
            {
                IsTransient = reply.Code == 425,
                Symptom = symptom,
            };
        }
    }

    [Then("^every entry is well formed$")]
    public void WellFormed()
    {
        var lines = Lines();
        if (lines.Count == 0)
            throw Wrong($"{Command} gave no entry");
        foreach (var line in lines)
        {
            var fault =
                Command.Verb == "MLST" && !line.StartsWith(' ') ? "it does not begin with a space" : Listing.FaultIn(EntryText(line));
            if (fault is not null)
                throw Wrong($"{Command} gave \"{line}\": {fault}");
        }
    }

    /// <summary>No fact is mandatory, so a server without this one is skipped. Named groups become placeholders.</summary>
    [Then($@"^the ([\w.]+) fact of {StepPatterns.Quoted} (matches|does not match) {StepPatterns.Pattern}$")]
    public void FactMatches(string fact, string name, string sense, string pattern) =>
        SearchFact(fact, name, Sought.Matching(sense, pattern));

    [Then($@"^the ([\w.]+) fact of {StepPatterns.Quoted} shows {StepPatterns.Shown}$")]
    public void FactShows(string fact, string name, string no, string words, string pattern) =>
        SearchFact(fact, name, Sought.Showing(no, words, pattern));

    [Then($"^no entry has a fact other than {StepPatterns.Quoted}$")]
    public void OnlyFacts(string allowed)
    {
        var entries = Entries();
        if (entries.Count == 0)
            throw Wrong($"{Command} gave no entry");
        if (
            entries.SelectMany(entry => entry.Facts.Keys).Except(allowed.Split(';'), StringComparer.OrdinalIgnoreCase).FirstOrDefault() is
            { } other
        )
        {
            throw Wrong($"{Command} gave the {other} fact, which was not asked for");
        }
    }

    /// <summary>A listing that is known to be broken lacks names anyway, so that it lacks one proves nothing.</summary>
    internal static void RequireWorking(FtpWorld world, string verb)
    {
        if (world.Calibration.IsBroken(verb))
        {
            var symptom = new FtpSymptom(Trouble.WrongListing, verb);
            throw new ViolationException($"{verb} does not list the files of a plain directory") { InSetUp = true, Symptom = symptom };
        }
    }

    private ViolationException Wrong(string message) => new(message) { Symptom = new FtpSymptom(Trouble.WrongListing, Command.Verb) };

    private void RequireCount(int count, string pattern, string words)
    {
        var lines = Lines().FindAll(world.Placeholders.Pattern(pattern).IsMatch);
        if (lines.CountBy(line => line).FirstOrDefault(entry => entry.Value > 1) is { Key: { } repeated, Value: var times })
            throw Wrong($"the listing from {Command} has the line \"{repeated}\" {times} times; expected each entry once");
        if (lines.Count != count)
            throw Wrong($"the listing from {Command} has {lines.Count} lines with {words}; expected {count}");
    }

    private void SearchFact(string fact, string name, Sought sought)
    {
        var entry = Entries().Find(entry => Command.Verb == "MLST" || (!entry.IsHeading && Listing.IsNamed(entry.Name, world.Expand(name))))
            ?? throw Wrong($"{Command} gave no entry for \"{world.Expand(name)}\"");
        var value = entry.Facts.GetValueOrDefault(fact)
            ?? throw new SkipException($"the server does not give the {fact} fact", SkipReason.Unsupported);
        var symptom = new FtpSymptom(Trouble.WrongListing, Command.Verb);
        sought.Require(world, value, $"{Command} gave \"{value}\" as the {fact} fact of \"{entry.Name}\"", symptom);
    }

    private string EntryText(string line) => Command.Verb == "MLST" && line.StartsWith(' ') ? line[1..] : line;

    private List<MachineEntry> Entries() =>
        Lines().Where(line => line.Length > 0).Select(line => Listing.ParseEntry(EntryText(line))).ToList();

    private List<string> Lines(bool allowRefusal = false)
    {
        var reply = world.LastReply;
        if (!reply.IsSuccess && !(allowRefusal && reply.IsRefusal))
            throw world.Refused(reply);
        return reply.Command.Verb switch
        {
            "MLST" => [.. reply.Body.Select(world.Workspace.Delocalize)],
            "STAT" => [.. (reply.Lines.Count > 2 ? reply.Body : reply.Lines).Select(world.Workspace.Delocalize)],
            _ => Listing.LinesOf(
                world.Transfer?.Data ?? throw new FeatureException("no earlier step has fetched a listing"),
                world.Workspace
            ),
        };
    }

    private void RequireNames(List<string> expected)
    {
        var names = Command.Verb is "MLSD" or "MLST"
            ? Entries().Where(entry => Command.Verb == "MLST" || !entry.IsHeading).Select(entry => entry.Name).Distinct().ToList()
            : Lines().FindAll(line => line.Length > 0 && UnixPath.Name(line.TrimEnd('/')) is not ("." or ".."));
        if (names.Count != expected.Count || !expected.TrueForAll(name => names.Exists(listed => Listing.IsNamed(listed, name))))
            throw Wrong($"{Command} listed {Show(names)}; expected {Show(expected)}");
    }

    private static string Show(List<string> names) =>
        names.Count == 0 ? "nothing" : string.Join(", ", names.Take(8).Select(name => $"\"{name}\"")) + (names.Count > 8 ? ", ..." : "");
}
