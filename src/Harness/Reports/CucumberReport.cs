using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;
using Cucumber.Messages;
using Io.Cucumber.Messages.Types;
using Reqnroll.Formatters.PayloadProcessing;
using Status = Conformance.Harness.Running.Status;

namespace Conformance.Harness.Reports;

/// <summary>
/// Cucumber Messages, one to a line. They have no warnings, so those pass with their details attached, unless the run is strict.
/// </summary>
internal static class CucumberReport
{
    private const string RunId = "run";

    public static string Render(RunReport report) =>
        string.Concat(MessagesOf(report).Select(message => $"{NdjsonSerializer.Serialize(message)}\n"));

    private static IEnumerable<Envelope> MessagesOf(RunReport report)
    {
        var verdicts = report.Verdicts.Where(verdict => verdict.Scenario.Origin is not null).ToList();
        var start = DateTime.UtcNow - report.Duration;
        yield return Envelope.Create(
            new Meta(
                typeof(Envelope).Assembly.GetName().Version!.ToString(3),
                new Product("conform", typeof(CucumberReport).Assembly.GetName().Version!.ToString(3)),
                new Product("dotnet", $"{Environment.Version}"),
                new Product($"{Environment.OSVersion.Platform}", null),
                new Product($"{System.Runtime.InteropServices.RuntimeInformation.ProcessArchitecture}", null),
                null
            )
        );
        foreach (var file in verdicts.Select(verdict => verdict.Scenario.Origin!).GroupBy(origin => origin.Document))
        {
            yield return Envelope.Create(new Source(file.Key.Uri, file.First().Text, SourceMediaType.TEXT_X_CUCUMBER_GHERKIN_PLAIN));
            yield return Envelope.Create(file.Key);
            foreach (var origin in file)
                yield return Envelope.Create(origin.Pickle);
        }
        yield return Envelope.Create(new TestRunStarted(Converters.ToTimestamp(start), RunId));
        // Steps are not timed, and scenarios are shown one after another.
        foreach (var verdict in verdicts)
        {
            foreach (
                var message in MessagesOf(
                    report,
                    verdict,
                    Converters.ToTimestamp(start),
                    Converters.ToTimestamp(start += verdict.Observation.Duration)
                )
            )
            {
                yield return message;
            }
        }
        yield return Envelope.Create(
            new TestRunFinished(Details.Totals(report), report.ExitStatus == 0, Converters.ToTimestamp(start), null, RunId)
        );
    }

    private static IEnumerable<Envelope> MessagesOf(RunReport report, Verdict verdict, Timestamp start, Timestamp end)
    {
        var pickle = verdict.Scenario.Origin!.Pickle;
        var (test, attempt) = ($"{pickle.Id}/test", $"{pickle.Id}/attempt");
        var steps = pickle.Steps.ConvertAll(step => new TestStep(null, $"{step.Id}/test", step.Id, null, null));
        var fails = report.Fails(verdict) || verdict.Status == Status.Error;
        // What has no step of its own is put on the last.
        var found = verdict
            .Scenario.Steps.ToList()
            .FindIndex(step => verdict.Observation.Violations.Any(violation => ReferenceEquals(violation.Step, step)));
        var decisive =
            verdict.Status is Status.Skip or Status.Waived ? 0
            : fails && found >= 0 ? found
            : steps.Count - 1;
        var decisiveStatus =
            fails ? TestStepResultStatus.FAILED
            : verdict.Status is Status.Skip or Status.Waived ? TestStepResultStatus.SKIPPED
            : TestStepResultStatus.PASSED;
        var details = verdict.NeedsDetail
            ? $"{verdict.Status.Word()}\n{Details.InFull(report, verdict)}"
            : string.Join('\n', verdict.Observation.Conversation.Prepend(verdict.Message)).Trim();

        yield return Envelope.Create(new TestCase(test, pickle.Id, steps, RunId));
        yield return Envelope.Create(new TestCaseStarted(0, attempt, test, null, start));
        foreach (var (index, step) in steps.Index())
        {
            yield return Envelope.Create(new TestStepStarted(attempt, step.Id, start));
            if (index == decisive && details.Length > 0)
            {
                yield return Envelope.Create(
                    new Attachment(
                        details,
                        AttachmentContentEncoding.IDENTITY,
                        null,
                        "text/plain",
                        null,
                        attempt,
                        step.Id,
                        null,
                        null,
                        null,
                        end
                    )
                );
            }

            var status =
                index < decisive ? TestStepResultStatus.PASSED
                : index == decisive ? decisiveStatus
                : TestStepResultStatus.SKIPPED;
            var duration = Converters.ToDuration(index == decisive ? verdict.Observation.Duration : TimeSpan.Zero);
            yield return Envelope.Create(
                new TestStepFinished(
                    attempt,
                    step.Id,
                    new TestStepResult(duration, index == decisive && verdict.Message.Length > 0 ? verdict.Message : null, status, null),
                    end
                )
            );
        }
        yield return Envelope.Create(new TestCaseFinished(attempt, end, false));
    }
}
