using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Reqnroll;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Trying one command on a list of names, each of which a careless server would turn into the name of another file.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class OddNameSteps(FtpWorld world)
{
    private const string Stray = "\"stray\"";

    private readonly TransferSteps _transfers = new(world);
    private readonly CommandSteps _commands = new(world);
    private List<string>? _names;

    private List<string> Names => _names ?? throw new FeatureException("no earlier step has given the odd names");

    [Given($"^the odd names are {StepPatterns.QuotedList}$")]
    public void Choose(string list) => _names = [.. StepPatterns.Strings(list)];

    /// <summary>A server that alters a name in every command has one fault, which should not be reported for each command.</summary>
    [Given($"^I leave out the odd names that RETR takes for {StepPatterns.Quoted}$")]
    public async Task LeaveOutAliases(string plain)
    {
        var known = world.Context.Knowledge.Aliases;
        if (!Names.TrueForAll(name => known.ContainsKey((name, plain))))
            await FindAliasesAsync(plain);
        Names.RemoveAll(name => known[(name, plain)]);
        if (Names.Count == 0)
            throw new SkipException($"RETR takes every one of the names for \"{plain}\"", SkipReason.Unjudged);
    }

    /// <summary>An upload sends a few bytes, and each RNTO renames a new file.</summary>
    [When("^I try ([A-Z]{3,4}) with each odd name( until it is accepted|)$")]
    public async Task TryEach(string verb, string until)
    {
        foreach (var name in Names)
        {
            // A server may hang up on a client that makes many mistakes, with or without a word.
            try
            {
                await TryAsync(verb, name);
            }
            catch (HangUpException) when (name != Names[0] && world.LastReply.IsRefusal)
            {
                throw new SkipException($"the server hangs up after a refusal: {world.LastReply}", SkipReason.Unjudged);
            }

            if (world.LastReply.Code == 421)
                throw new SkipException($"the server ends the session: {world.LastReply}", SkipReason.Unjudged);
            if (until.Length > 0 && !world.LastReply.IsRefusal)
                return;
        }
    }

    private async Task TryAsync(string verb, string name)
    {
        if (verb == "RNTO")
        {
            await _transfers.Upload(Stray, "source");
            await _commands.Send("RNFR source");
            if (world.LastReply.IsRefusal)
                throw new SkipException($"the server declines: {world.LastReply}", SkipReason.Unsupported);
        }

        var command = $"{verb} {name}";
        await (verb switch
        {
            "STOR" or "APPE" => _transfers.UploadWith(Stray, command),
            "RETR" or "LIST" or "NLST" or "MLSD" => _transfers.Fetch(command),
            _ => _commands.Send(command),
        });
    }

    private async Task FindAliasesAsync(string plain)
    {
        await world.InspectorAsync();
        // It is housekeeping that only the first scenario to need it would show.
        world.Context.Conversation.IsMuted = true;
        try
        {
            await new FileSteps(world).MakeFile(plain, Stray);
            var inspector = new Inspector(world);
            foreach (var name in Names)
            {
                var transfer = await inspector.DownloadAsync(world.Expand(name));
                world.Context.Knowledge.Aliases[(name, plain)] = transfer.Reply.IsSuccess && transfer.Data.Length > 0;
            }

            (await inspector.DeleteAsync(world.Expand(plain))).RequireSuccess();
        }
        finally
        {
            world.Context.Conversation.IsMuted = false;
        }
    }
}
