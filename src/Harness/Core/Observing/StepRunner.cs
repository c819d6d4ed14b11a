using System.Collections.Specialized;
using System.Globalization;
using System.Runtime.ExceptionServices;
using Conformance.Harness.Core.Features;
using Reqnroll;
using Reqnroll.Bindings;

namespace Conformance.Harness.Core.Observing;

/// <summary>Drives Reqnroll's runtime with a scenario that was parsed at run time.</summary>
internal static class StepRunner
{
    private static readonly CultureInfo Language = CultureInfo.GetCultureInfo("en-US");

    /// <summary>Runs the steps in order, and rethrows the exception of the first that fails.</summary>
    /// <param name="attempt">Says which step is next.</param>
    /// <param name="services">What step classes can ask for in their constructors, besides the attempt.</param>
    public static async Task RunAsync(Attempt attempt, params object[] services)
    {
        StepRegistry.UseProtocol(attempt.Protocol);
        var manager = StepRegistry.Container.Resolve<ITestRunnerManager>();
        var runner = manager.GetTestRunner();
        try
        {
            await runner.OnFeatureStartAsync(new FeatureInfo(Language, "", attempt.Scenario.Feature, ""));
            runner.OnScenarioInitialize(new ScenarioInfo(attempt.Scenario.Name, "", [], new OrderedDictionary()), null);
            foreach (var service in services.Append(attempt))
                runner.ScenarioContext.ScenarioContainer.RegisterInstanceAs(service, service.GetType());
            await runner.OnScenarioStartAsync();
            while (attempt.MoveToNextStep())
            {
                await RunStepAsync(runner, attempt.Step);
                if (runner.ScenarioContext.TestError is { } error)
                    ExceptionDispatchInfo.Throw(error);
                if (runner.ScenarioContext.ScenarioExecutionStatus != ScenarioExecutionStatus.OK)
                    throw new FeatureException($"the step cannot run: {runner.ScenarioContext.ScenarioExecutionStatus}");
            }
        }
        finally
        {
            await runner.OnScenarioEndAsync();
            await runner.OnFeatureEndAsync();
            manager.ReleaseTestRunnerToPool(runner);
        }
    }

    private static Task RunStepAsync(ITestRunner runner, Step step)
    {
        var table = step.Table is null ? null : new Table(step.Table[0]);
        foreach (var row in step.Table?.Skip(1) ?? [])
            table!.AddRow(row);
        return step.Kind switch
        {
            StepDefinitionType.Given => runner.GivenAsync(step.Text, step.DocString, table, step.Keyword),
            StepDefinitionType.When => runner.WhenAsync(step.Text, step.DocString, table, step.Keyword),
            _ => runner.ThenAsync(step.Text, step.DocString, table, step.Keyword),
        };
    }
}
